using EegFoundation.Evaluation;
using EegFoundation.Reports;
using EegFoundation.Signals;
using EegFoundation.Training;

namespace EegFoundation.Samples;

/// <summary>Prints a sample's cells as they run, and gathers them with their figures on one page.</summary>
public sealed class Notebook : IProgress<TrainingProgress>
{
    private const string Usage = "Arguments: [FOLDER of recordings] [--events A,B] [--out FOLDER] [--short]";

    private readonly ReportPage _page;
    private readonly string _folder;

    private Notebook(string name, string title, string[] args)
    {
        var (rest, values) = (new Queue<string>(args), new Dictionary<string, string>());
        while (rest.TryDequeue(out string? word))
        {
            bool known = word switch
            {
                "--short" => values.TryAdd(word, ""),
                "--events" or "--out" => rest.TryDequeue(out string? value) && values.TryAdd(word, value),
                _ => !word.StartsWith('-') && values.TryAdd("", word),
            };
            if (!known)
                throw new ArgumentException($"\"{word}\" does not belong there. {Usage}");
        }

        (_page, _folder, IsShort) = (
            new(title),
            values.GetValueOrDefault("--out", Path.Combine("sample-output", name)),
            values.ContainsKey("--short")
        );
        Data = new(this, values.GetValueOrDefault(""), values.GetValueOrDefault("--events")?.Split(','));
    }

    public SampleData Data { get; }

    /// <summary>A few steps on little data, which shows that everything runs and learns nothing.</summary>
    public bool IsShort { get; }

    /// <summary>Runs the cells and saves the page. Returns the exit code.</summary>
    public static async Task<int> RunAsync(string name, string title, string[] args, Func<Notebook, Task> cells)
    {
        try
        {
            var notebook = new Notebook(name, title, args);
            if (notebook.Data.IsSimulated)
                notebook._page.AddWarning("The data on this page are simulated, and much easier than real EEG.");
            if (notebook.IsShort)
                notebook._page.AddWarning("This is the short form: its models have taken only a few steps.");
            await cells(notebook);
            notebook._page.Save(notebook.PathOf("index.html"));
            Console.WriteLine($"\nThe page is {notebook.PathOf("index.html")}");
            return 0;
        }
        catch (Exception error) when (error is EegDataException or ArgumentException or IOException)
        {
            Console.Error.WriteLine($"error: {error.Message}");
            return 1;
        }
    }

    public string PathOf(params string[] parts) => Path.Combine([_folder, .. parts]);

    public int Steps(int full) => IsShort ? 4 : full;

    public void Cell(string heading, string prose)
    {
        Console.WriteLine($"\n## {heading}\n{prose}");
        _page.AddHeading(heading);
        _page.AddText(prose);
    }

    public void Print(string text)
    {
        Console.WriteLine(text);
        _page.AddVerbatim(text);
    }

    public void Print(Scores scores)
    {
        Print(string.Join('\n', scores.Values.Select(score => $"{score.Key,-20}{score.Value:0.000}")));
        if (scores.SeenSubjects.Count > 0)
            Print("The model has seen these subjects, so the scores do not hold for new people.");
    }

    public void Show(Figure figure)
    {
        Console.WriteLine($"[figure: {figure.Title}]");
        _page.AddFigure(figure);
    }

    public void Report(TrainingProgress value)
    {
        if (value.Step % 50 == 0 || value.Step == value.TotalSteps)
            Console.WriteLine($"  {value.Stage} {value.Step}/{value.TotalSteps}, loss {value.Loss:0.000}");
    }
}
