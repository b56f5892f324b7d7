using EegFoundation.Decoding;
using EegFoundation.Encoders.Eegnet;

namespace EegFoundation.Pretrained;

/// <summary>What a decoder gets from this package. EegFoundation.Decoding calls these methods by name.</summary>
internal static class PretrainedViews
{
    // One copy serves every decoder for as long as the process runs.
    private static readonly Lazy<EegModel> Model = new(FoundationSmall.Load, LazyThreadSafetyMode.PublicationOnly);

    public static IView Frozen() => new EmbeddingView(Model.Value, FoundationSmall.Name);

    /// <summary>The networks share a time to train in. Without pretraining there is only EEGNet.</summary>
    public static IView[] FineTuned(TimeSpan time, bool pretrained)
    {
        var eegnet = new NetworkView("EEGNet", EegModel.Create(EegnetOptions.Default), pretrained ? time / 2 : time);
        return pretrained
            ? [new NetworkView($"{FoundationSmall.Name}, fine-tuned", Model.Value, time / 2) { AnyMontage = true }, eegnet]
            : [eegnet];
    }
}
