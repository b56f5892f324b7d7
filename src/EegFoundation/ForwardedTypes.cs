using System.Runtime.CompilerServices;
using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Segmentation;
using EegFoundation.Streaming;

// Decoders and exported models need these without TorchSharp. Programs compiled against this assembly still look for them here.
[assembly: TypeForwardedTo(typeof(ChannelUse))]
[assembly: TypeForwardedTo(typeof(DetectedEvent))]
[assembly: TypeForwardedTo(typeof(EventAverage))]
[assembly: TypeForwardedTo(typeof(Metrics))]
[assembly: TypeForwardedTo(typeof(Prediction))]
[assembly: TypeForwardedTo(typeof(ResultFiles))]
[assembly: TypeForwardedTo(typeof(Scores))]
[assembly: TypeForwardedTo(typeof(SegmentationFiles))]
[assembly: TypeForwardedTo(typeof(StreamPrediction))]
