using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Cli.Arguments;

/// <summary>Options that several commands declare alike.</summary>
internal static class Flags
{
    public static Option<bool> Json() => new("--json") { Description = "Print JSON." };

    public static Option<string> Checkpoint(bool required = true) =>
        new("--checkpoint")
        {
            Description =
                "The folder of a trained model or a decoder, or foundation-small for our pretrained model. "
                + "embed, predict and segment also take FILE.onnx.",
            HelpName = "DIR",
            Required = required,
        };

    public static Option<string> CheckpointOut() =>
        new("--out")
        {
            Description = "The folder for the checkpoint.",
            HelpName = "DIR",
            Required = true,
        };

    public static Option<string> Config(string description) => new("--config") { Description = description, HelpName = "FILE" };

    /// <summary>The file that a <see cref="Config"/> names, if any. It is refused, as having nothing to set <paramref name="when"/>, without sections.</summary>
    public static SettingsFile? Settings(this ParseResult parsed, Option<string> config, string[] sections, string when = "here") =>
        parsed.GetValue(config) is not { } path ? null
        : sections.Length > 0 ? SettingsFile.Read(path, sections)
        : throw new UsageException($"{config.Name} has nothing to set {when}.");

    public static Option<string> EventsTable() =>
        new("--out") { Description = "The events table. Default: standard output.", HelpName = "events.tsv" };

    public static Option<int?> Integer(string name, string description, int least = 1) =>
        Parsed<int?>(name, description, "N", $"a whole number from {least}", text =>
            int.TryParse(text, out int n) && n >= least ? n : null
        );

    public static Option<double?> Positive(string name, string description, string helpName) =>
        Parsed<double?>(name, description, helpName, "a number above 0", text => Number(text) is > 0 and var x ? x : null);

    public static Option<string> OneOf(string name, string description, IEnumerable<string> choices) =>
        Parsed(
            name,
            $"{description} One of: {string.Join(", ", choices)}.",
            "NAME",
            $"one of {string.Join(", ", choices)}",
            text => choices.FirstOrDefault(choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase))
        );

    public static Option<string[]> Names(string name, string description) =>
        Parsed(name, description, "A,B,...", "a list of channels", text => List(text) is [_, ..] list ? list : null);

    public static Option<string[]> HoldOut(string description) =>
        Parsed("--hold-out", description, "SUBJECT,...", "a list of subjects", text => List(text) is [_, ..] list ? list : null);

    public static Option<LengthUnit?> PositionUnit() =>
        Parsed<LengthUnit?>(
            "--position-unit",
            "The unit of electrode positions. Default: inferred from the head's size.",
            "m|cm|mm|radius",
            "m, cm, mm or radius",
            text =>
                text switch
                {
                    "m" => LengthUnit.Metre,
                    "cm" => LengthUnit.Centimetre,
                    "mm" => LengthUnit.Millimetre,
                    "radius" => LengthUnit.HeadRadius,
                    _ => null,
                }
        );

    public static Option<string> LabelColumn(string usual = "label") =>
        new("--label-column") { Description = $"The column of --labels to predict. Default: {usual}.", HelpName = "NAME" };

    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        var choices = Enum.GetValues<T>().ToDictionary(value => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()));
        return Parsed<T?>(name, description, string.Join('|', choices.Keys), $"one of {string.Join(", ", choices.Keys)}", text =>
            choices.TryGetValue(text.ToLowerInvariant(), out var value) ? value : null
        );
    }

    /// <summary>An option with one value, which <paramref name="parse"/> turns into null if it is not as <paramref name="allowed"/> says.</summary>
    public static Option<T> Parsed<T>(string name, string description, string helpName, string allowed, Func<string, T?> parse)
    {
        T? Parse(ArgumentResult result)
        {
            var value = parse(result.Tokens[0].Value);
            if (value is null)
                result.AddError($"{name} must be {allowed}, but is \"{result.Tokens[0].Value}\".");
            return value;
        }

        return new(name)
        {
            Description = description,
            HelpName = helpName,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = Parse,
        };
    }

    public static double? Number(string text) =>
        double.TryParse(text, System.Globalization.NumberStyles.Float, provider: null, out double value) && double.IsFinite(value)
            ? value
            : null;

    public static string[] List(string text) =>
        text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    public static bool Has(this ParseResult parsed, Option option) => parsed.GetResult(option) is { Implicit: false };

    public static void AtMostOne(this ParseResult parsed, params Option[] options)
    {
        if (options.Where(parsed.Has).Select(option => option.Name).ToArray() is [_, _, ..] given)
            throw new UsageException($"{string.Join(" and ", given)} cannot be used together.");
    }

    public static void ExactlyOne(this ParseResult parsed, params Option[] options)
    {
        parsed.AtMostOne(options);
        if (!options.Any(parsed.Has))
            throw new UsageException($"Give one of {string.Join(", ", options.Select(option => option.Name))}.");
    }

    public static void Needs(this ParseResult parsed, Option option, params Option[] oneOf)
    {
        if (parsed.Has(option) && !oneOf.Any(parsed.Has))
            throw new UsageException($"{option.Name} needs {string.Join(" or ", oneOf.Select(other => other.Name))}.");
    }

    /// <summary>The parser takes a mistyped option for a path, so that is caught here.</summary>
    public static string[] Paths(params string[] values) =>
        values.FirstOrDefault(value => value.StartsWith("--", StringComparison.Ordinal) && !Path.Exists(value)) is { } unknown
            ? throw new UsageException($"There is no option {unknown}.")
            : values;
}
