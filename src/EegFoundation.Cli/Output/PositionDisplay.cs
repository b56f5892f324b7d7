using EegFoundation.Signals.Channels;

namespace EegFoundation.Cli.Output;

internal static class PositionDisplay
{
    public static void Show(Terminal terminal, string path, ElectrodePositions positions, bool asJson)
    {
        terminal.Warn(positions.Warnings, path);
        if (asJson)
        {
            terminal.Json(
                new
                {
                    File = path,
                    Kind = "positions",
                    Channels = Array.Empty<object>(),
                    Annotations = new { Count = 0, First = Array.Empty<object>() },
                    Positions = ToJson(positions),
                    positions.Warnings,
                }
            );
            return;
        }

        terminal.Result($"{path}: {positions.Points.Count} points {positions.Method}");
        terminal.Table(["label", "position (m)"], positions.Points.Select(point => new[] { point.Label, point.Position.Text() }));
    }

    public static object? ToJson(ElectrodePositions? positions) =>
        positions is null
            ? null
            : new
            {
                positions.FileUnit,
                positions.FileFields,
                positions.Method,
                positions.Points.Count,
                Points = positions.Points.Select(point => new
                {
                    point.Label,
                    File = point.FileValues,
                    PositionM = point.Position.Xyz(),
                }),
            };
}
