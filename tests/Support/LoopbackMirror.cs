using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;

namespace EegFoundation.TestSupport;

/// <summary>A stand-in for a data set's folder on a web server, on the loopback address.</summary>
internal sealed class LoopbackMirror : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public LoopbackMirror(params string[] names)
    {
        Files = names
            .Index()
            .ToDictionary(
                name => name.Item,
                name => Encoding.ASCII.GetBytes(string.Join(' ', Enumerable.Range(name.Index, 2000)))
            );
        Files["SHA256SUMS.txt"] = Encoding.ASCII.GetBytes(
            string.Concat(names.Select(name => $"{Convert.ToHexStringLower(SHA256.HashData(Files[name]))} {name}\n"))
        );
        _listener.Start();
        _ = Task.Run(ServeAsync);
    }

    public Uri Address => new($"http://{_listener.LocalEndpoint}/set");

    public Dictionary<string, byte[]> Files { get; }

    /// <summary>Each request's file and first byte.</summary>
    public List<(string Name, int From)> Requests { get; } = [];

    /// <summary>The most bytes of a recording that one answer sends before it breaks off.</summary>
    public int BreaksAfter { get; set; } = int.MaxValue;

    public bool IgnoresRanges { get; set; }

    /// <summary>Keeps a broken answer's connection open until the client gives up.</summary>
    public bool Stalls { get; set; }

    public void Dispose() => _listener.Dispose();

    private async Task ServeAsync()
    {
        while (true)
        {
            using var client = await _listener.AcceptTcpClientAsync();
            using var reader = new StreamReader(client.GetStream());
            string name = (await reader.ReadLineAsync())!.Split(' ')[1]["/set/".Length..];
            int from = 0;
            while (await reader.ReadLineAsync() is { Length: > 0 } header)
            {
                if (header.StartsWith("Range: bytes=", StringComparison.Ordinal) && !IgnoresRanges)
                    from = int.Parse(header[13..^1], provider: null);
            }

            Requests.Add((name, from));
            byte[] body = Files.GetValueOrDefault(name)?[from..] ?? [];
            int status =
                !Files.ContainsKey(name) ? 404
                : body.Length == 0 ? 416
                : from > 0 ? 206
                : 200;
            int sent = name.EndsWith(".edf", StringComparison.Ordinal) ? Math.Min(BreaksAfter, body.Length) : body.Length;
            client
                .GetStream()
                .Write([
                    .. Encoding.ASCII.GetBytes(
                        $"HTTP/1.1 {status} X\r\nContent-Length: {body.Length}\r\nConnection: close\r\n\r\n"
                    ),
                    .. body.AsSpan(0, sent),
                ]);
            if (Stalls && sent < body.Length)
                await reader.ReadToEndAsync().ContinueWith(_ => { }, TaskScheduler.Default);
        }
    }
}
