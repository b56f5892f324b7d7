using System.Text.Json;
using EegFoundation.Checkpoints;
using EegFoundation.Signals;

namespace EegFoundation.Reports;

/// <summary>A line of metrics.jsonl. Its loss terms stand between the loss and the learning rate.</summary>
internal sealed record LoggedStep(int Step, string Stage, string[] Terms, IReadOnlyDictionary<string, double> Figures);

internal static class RunLog
{
    /// <summary>A last line that a running or killed trainer has not finished is left out.</summary>
    public static LoggedStep[] Read(string folder)
    {
        string path = new CheckpointFolder(folder).MetricsFile;
        if (!File.Exists(path))
            throw new EegDataException($"{path} is missing. Give the output folder of a pretraining or fine-tuning run.");
        string[] lines = TextFile.Read(path).ReplaceLineEndings("\n").Split('\n');
        return
        [
            .. lines
                .Index()
                .Where(line =>
                    !string.IsNullOrWhiteSpace(line.Item) && (line.Index < lines.Length - 1 || line.Item.TrimEnd().EndsWith('}'))
                )
                .Select(line => Parse(line.Item, $"{path}, line {line.Index + 1}")),
        ];
    }

    private static LoggedStep Parse(string line, string place)
    {
        try
        {
            var root = JsonElement.Parse(line);
            var numbers = root.EnumerateObject().Where(entry => entry.Value.ValueKind == JsonValueKind.Number).ToArray();
            var figures = numbers.ToDictionary(entry => entry.Name, entry => entry.Value.GetDouble());
            string[] terms =
            [
                .. numbers
                    .Select(entry => entry.Name)
                    .SkipWhile(name => name != "loss")
                    .Skip(1)
                    .TakeWhile(name => name != "learning_rate"),
            ];

            // A program that has reordered the keys leaves no way to tell the terms from the other figures.
            double loss = root.GetProperty("loss").GetDouble();
            bool addUp = Math.Abs(terms.Sum(term => figures[term]) - loss) <= 1e-4 * terms.Sum(term => Math.Abs(figures[term]));
            return new(root.GetProperty("step").GetInt32(), root.GetProperty("stage").GetString() ?? "", addUp ? terms : [], figures);
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or InvalidOperationException
                        or KeyNotFoundException
                        or FormatException
                        or ArgumentException
            )
        {
            throw new EegDataException($"{place} is damaged: {error.Message.TrimEnd('.')}. Remove that line.", error);
        }
    }
}
