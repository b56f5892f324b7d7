namespace EegFoundation.Signals.Cleaning;

/// <summary>The source of an independent component. The order is that of ICLabel's outputs.</summary>
public enum ComponentClass
{
    /// <summary>The cortex.</summary>
    Brain,

    /// <summary>A muscle.</summary>
    Muscle,

    /// <summary>Blinks and eye movements.</summary>
    Eye,

    /// <summary>The heart.</summary>
    Heart,

    /// <summary>The mains.</summary>
    LineNoise,

    /// <summary>One bad electrode.</summary>
    ChannelNoise,

    /// <summary>None of these, or a mixture.</summary>
    Other,
}

/// <summary>Tells the source of independent components. It is called for several recordings at once.</summary>
public interface IComponentClassifier
{
    /// <summary>The method and every setting that changes its result.</summary>
    string Description { get; }

    /// <summary>One class for each component.</summary>
    IReadOnlyList<ComponentClass> Classify(IndependentComponents components);
}
