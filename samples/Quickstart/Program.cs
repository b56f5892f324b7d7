using EegFoundation.Decoding;

var decoder = EegDecoder.Fit(args[0], ["left", "right"], 0, 2);
Console.WriteLine(decoder.Estimate);
foreach (var prediction in decoder.Predict(args[1]))
    Console.WriteLine($"{prediction.Window.OnsetSeconds} s: {prediction.Label} {prediction.Probability:P0}");
