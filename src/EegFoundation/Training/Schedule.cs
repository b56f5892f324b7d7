namespace EegFoundation.Training;

/// <summary>How a run's steps are shared out, and the learning rate at each.</summary>
internal static class Schedule
{
    /// <summary>A linear warm-up, then half a cosine. The step counts from 0 within its stage.</summary>
    public static double LearningRate(int step, int stageSteps, TrainingOptions options)
    {
        int warmup = (int)Math.Round(options.WarmupShare * stageSteps);
        if (step < warmup)
            return options.LearningRate * (step + 1) / warmup;
        double cosine = (1 + Math.Cos(Math.PI * (step - warmup) / Math.Max(1, stageSteps - warmup - 1))) / 2;
        return options.LearningRate * double.Lerp(options.FinalRateShare, 1, cosine);
    }

    /// <summary>The step at which each stage begins, and then the total. Every stage gets at least one.</summary>
    public static int[] Boundaries(IReadOnlyList<double> shares, int totalSteps)
    {
        int[] boundaries = new int[shares.Count + 1];
        for (int stage = 1; stage <= shares.Count; stage++)
        {
            int proportional = (int)Math.Round(totalSteps * shares.Take(stage).Sum() / shares.Sum());
            boundaries[stage] = Math.Clamp(proportional, boundaries[stage - 1] + 1, totalSteps - (shares.Count - stage));
        }

        return boundaries;
    }
}
