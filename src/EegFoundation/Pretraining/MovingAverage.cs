using EegFoundation.Checkpoints;
using EegFoundation.Encoders;

namespace EegFoundation.Pretraining;

/// <summary>A teacher: a copy of an encoder that follows it without a gradient.</summary>
internal static class MovingAverage
{
    public static T CopyOf<T>(T encoder)
        where T : EegEncoder
    {
        var copy = (T)encoder.Options.CreateEncoder();
        Weights.CopyShared(encoder, copy);
        return copy;
    }

    public static T TeacherOf<T>(T student)
        where T : EegEncoder
    {
        var teacher = CopyOf(student);
        foreach (var parameter in teacher.parameters())
            parameter.requires_grad = false;
        return teacher;
    }

    public static void Follow(this nn.Module teacher, nn.Module student, double momentum)
    {
        using var noGradient = no_grad();
        foreach (var (own, followed) in teacher.parameters().Zip(student.parameters()))
            own.mul_(Held(momentum)).add_(followed, Held(1 - momentum));
    }
}
