// Labels a recording without libtorch: dotnet run -- MODEL FILE, where MODEL is an exported file or a decoder's folder.
using EegFoundation.Decoding;
using EegFoundation.Evaluation;
using EegFoundation.Onnx;

if (Directory.Exists(args[0]))
{
    // The decoder's pretrained view runs on ONNX Runtime, because this program has the package EegFoundation.Onnx.
    var decoder = EegDecoder.Load(args[0]);
    foreach (string warning in decoder.Warnings)
        Console.Error.WriteLine(warning);
    Console.Write(ResultFiles.ToEventsTsv(decoder.Predict(args[1])));
}
else
{
    using var model = OnnxModel.Load(args[0]);
    Console.Write(ResultFiles.ToEventsTsv(model.Predict(model.Open(args[1]))));
}
