using System.Runtime.CompilerServices;
using EegFoundation.Evaluation;
using EegFoundation.Streaming;

// Decoders need these without TorchSharp. Programs that were compiled against this assembly still look for them here.
[assembly: TypeForwardedTo(typeof(Metrics))]
[assembly: TypeForwardedTo(typeof(Prediction))]
[assembly: TypeForwardedTo(typeof(ResultFiles))]
[assembly: TypeForwardedTo(typeof(Scores))]
[assembly: TypeForwardedTo(typeof(StreamPrediction))]
