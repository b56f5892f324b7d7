using System.Text;
using EegFoundation.Signals;
using ScottPlot;
using SkiaSharp;

namespace EegFoundation.Reports;

/// <summary>A picture of one or several panels. <see cref="Figures"/> makes them. It holds its data, and no native resource.</summary>
public sealed class Figure
{
    private const float PngScale = 2;

    private readonly Action<Plot>[] _panels;
    private readonly int _columns;
    private readonly (int Width, int Height) _panelSize;

    internal Figure(
        string title,
        string caption,
        (int Width, int Height) panelSize,
        int columns,
        params IEnumerable<Action<Plot>> panels
    )
    {
        (Title, Caption, _panelSize, _panels) = (title, caption, panelSize, [.. panels]);
        Check.Positive(_panels.Length, $"The number of panels in \"{title}\"");
        _columns = Math.Min(columns, _panels.Length);
    }

    /// <summary>What it shows, in a few words.</summary>
    public string Title { get; }

    /// <summary>How to read it.</summary>
    public string Caption { get; }

    private SKRect Bounds =>
        SKRect.Create(_columns * _panelSize.Width, ((_panels.Length - 1) / _columns + 1) * _panelSize.Height);

    /// <summary>An SVG document.</summary>
    public string ToSvg()
    {
        using var stream = new MemoryStream();
        using (var canvas = SKSvgCanvas.Create(Bounds, stream))
            Draw(canvas);

        // Skia names only our font, which the viewer may lack.
        return Encoding
            .UTF8.GetString(stream.ToArray())
            .Replace("font-family=\"DejaVu Sans\"", "font-family=\"DejaVu Sans, Verdana, sans-serif\"");
    }

    /// <summary>A PNG image at twice the SVG's size.</summary>
    public byte[] ToPng()
    {
        using var surface = SKSurface.Create(new SKImageInfo((int)(PngScale * Bounds.Width), (int)(PngScale * Bounds.Height)));
        surface.Canvas.Scale(PngScale);
        Draw(surface.Canvas);
        using var image = surface.Snapshot();
        using var encoded = image.Encode(SKEncodedImageFormat.Png, quality: 100);
        return encoded.ToArray();
    }

    /// <summary>Writes it as the path's extension says: .svg or .png.</summary>
    public void Save(string path)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        Check.That(extension is ".svg" or ".png", "a name that ends in .svg or .png", path);
        AtomicFile.Write(path, stream => stream.Write(extension == ".svg" ? Encoding.UTF8.GetBytes(ToSvg()) : ToPng()));
    }

    /// <summary>The same panels at a width whose text a phone need not shrink much; null if it has that already.</summary>
    internal Figure? ForPhones()
    {
        const int Widest = 480;
        int width = Math.Min(Widest, _panelSize.Width);
        return Bounds.Width <= 1.1 * Widest
            ? null
            : new(Title, Caption, (width, _panelSize.Height), Math.Max(1, Widest / width), _panels);
    }

    private void Draw(SKCanvas canvas)
    {
        canvas.Clear(SKColors.White);
        foreach (var (index, fill) in _panels.Index())
        {
            using var plot = Style.NewPlot();
            fill(plot);
            Style.Finish(plot);
            var (row, column) = Math.DivRem(index, _columns);
            int state = canvas.Save();
            canvas.Translate(column * _panelSize.Width, row * _panelSize.Height);
            plot.Render(canvas, _panelSize.Width, _panelSize.Height);
            canvas.RestoreToCount(state);
        }
    }
}
