using EegFoundation.Signals;

namespace EegFoundation.Checkpoints;

/// <summary>Reads weights that were made elsewhere, telling the format from the file's first bytes.</summary>
internal static class WeightFile
{
    /// <summary>The tensors are on the CPU and belong to the caller's dispose scope. Nested dictionaries give dotted names.</summary>
    /// <exception cref="EegDataException">The file is absent, damaged or of another format.</exception>
    public static Dictionary<string, Tensor> Read(string path)
    {
        if (!File.Exists(path))
            throw new EegDataException($"{path} does not exist or is not a file. Check the path.");
        using var file = File.OpenRead(path);
        Span<byte> start = stackalloc byte[9];
        file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        file.Position = 0;
        try
        {
            return start switch
            {
                [.., 0, (byte)'{'] => SafeTensors.Read(path).Tensors,
                [(byte)'P', (byte)'K', 3, 4, ..] => TorchFile.ReadZip(file),
                [0x80, >= 2 and <= 5, ..] => TorchFile.ReadLegacy(file),
                _ when start.StartsWith("version h"u8) => throw new EegDataException(
                    $"{path} is a Git LFS pointer, not the weights. Fetch the file with git lfs pull."
                ),
                _ => throw new EegDataException(
                    $"{path} is neither a torch nor a safetensors file. Give the file as it was released."
                ),
            };
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException or OverflowException)
        {
            throw new EegDataException(
                $"{path} is damaged or cut short: {error.Message.TrimEnd('.')}. Download it again.",
                error
            );
        }
    }
}
