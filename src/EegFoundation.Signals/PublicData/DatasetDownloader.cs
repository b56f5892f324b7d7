using System.Net;
using System.Security.Cryptography;
using System.Text.RegularExpressions;

namespace EegFoundation.Signals.Datasets;

/// <summary>Fetches a public data set from PhysioNet or a mirror.</summary>
public sealed partial class DatasetDownloader
{
    private const string ListName = "SHA256SUMS.txt";
    private const string PartExtension = ".part";
    private const int Attempts = 3;
    private const int LongestListBytes = 16 << 20;
    private const long LongestFileBytes = 1L << 30;

    private readonly HttpClient _client;
    private readonly Uri _source;
    private readonly TimeSpan _stallTimeout;
    private long _received;

    private DatasetDownloader(HttpClient client, Uri source, TimeSpan stallTimeout) =>
        (_client, _source, _stallTimeout) = (client, source, stallTimeout);

    /// <summary>
    /// Downloads into a folder. A file gets its name only once it matches the published SHA-256; calling again resumes broken
    /// files and skips whole ones.
    /// </summary>
    /// <returns>The full paths of the files that were asked for.</returns>
    /// <exception cref="EegDataException">The server failed, a file does not match its sum, or the folder holds another file of the same name.</exception>
    public static async Task<IReadOnlyList<string>> DownloadAsync(
        KnownDataset dataset,
        string folder,
        DownloadOptions? options = null,
        IProgress<DownloadProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        Check.That(
            dataset.CanDownload,
            $"one of {string.Join(", ", KnownDataset.All.Where(d => d.CanDownload).Select(d => d.Name))}",
            dataset.Name,
            nameof(dataset)
        );
        Check.That(
            options.Mirror is null or { IsAbsoluteUri: true, Scheme: "http" or "https" },
            "an http or https address",
            options.Mirror
        );
        Check.Positive(options.StallTimeout.TotalSeconds);
        var source = new Uri(
            options.Mirror is { } mirror
                ? mirror.GetLeftPart(UriPartial.Path).TrimEnd('/') + '/'
                : $"https://physionet.org/files/{dataset.PhysioNetPath}"
        );

        using var exclusive = FolderLock.Take(folder);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = !source.IsLoopback })
        {
            Timeout = options.StallTimeout,
            MaxResponseContentBufferSize = LongestListBytes,
        };
        var downloader = new DatasetDownloader(client, source, options.StallTimeout);
        var files = Choose(await downloader.ListAsync(cancellation).ConfigureAwait(false), dataset, options.Subjects);
        string[] targets = [.. files.Select(file => Path.GetFullPath(Path.Combine(folder, file.Path)))];
        foreach (var (index, file) in files.Index())
        {
            void Report(int done) => progress?.Report(new(file.Path, done, files.Length, downloader._received));
            await downloader.FetchAsync(file, targets[index], () => Report(index), cancellation).ConfigureAwait(false);
            Report(index + 1);
        }

        return targets;
    }

    private static Listed[] Choose(Listed[] files, KnownDataset dataset, IReadOnlyCollection<int>? subjects)
    {
        int[] listed = [.. files.Select(file => dataset.SubjectNumberOf(file.Path)).OfType<int>().Distinct()];
        if (listed.Length == 0)
            throw new EegDataException($"{ListName} lists no recording of {dataset.Name}. Check the mirror's address.");
        if (subjects?.Except(listed).ToArray() is [_, ..] absent)
        {
            throw new EegDataException(
                $"{dataset.Name} has no subject {string.Join(", ", absent.Take(10))}. Choose from {listed.Min()} to {listed.Max()}."
            );
        }

        return
        [
            .. files.Where(file => dataset.SubjectNumberOf(file.Path) is not { } subject || subjects?.Contains(subject) != false),
        ];
    }

    private async Task<Listed[]> ListAsync(CancellationToken cancellation)
    {
        var address = new Uri(_source, ListName);
        string text = "";
        await RetryAsync(
                address,
                async () => text = await _client.GetStringAsync(address, cancellation).ConfigureAwait(false),
                cancellation
            )
            .ConfigureAwait(false);

        // Only plain relative names pass, so no listed path can leave the folder.
        return
        [
            .. text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Select(line =>
                    ListLine().Match(line) is { Success: true } parts
                        ? new Listed(parts.Groups["path"].Value, parts.Groups["sum"].Value)
                        : throw new EegDataException(
                            $"{address} has the line \"{line[..Math.Min(line.Length, 120)]}\", which is not a SHA-256 and a plain relative path. Use another mirror."
                        )
                ),
        ];
    }

    private async Task FetchAsync(Listed file, string target, Action report, CancellationToken cancellation)
    {
        if (File.Exists(target))
        {
            if (Matches(target, file))
                return;
            throw new EegDataException(
                $"{target} is not the published file: its SHA-256 differs. Move or delete it, and download again."
            );
        }

        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        string part = target + PartExtension;
        var address = new Uri(_source, string.Join('/', file.Path.Split('/').Select(Uri.EscapeDataString)));
        await RetryAsync(
                address,
                async () =>
                {
                    await AppendAsync(address, part, report, cancellation).ConfigureAwait(false);
                    if (Matches(part, file))
                        return;
                    File.Delete(part);
                    throw new InvalidDataException("what arrived does not have the published SHA-256");
                },
                cancellation
            )
            .ConfigureAwait(false);
        AtomicFile.Rename(part, target, overwrite: false);
    }

    private async Task AppendAsync(Uri address, string part, Action report, CancellationToken cancellation)
    {
        using var output = new FileStream(part, FileMode.OpenOrCreate, FileAccess.Write);
        using var request = new HttpRequestMessage(HttpMethod.Get, address)
        {
            Headers = { Range = output.Length > 0 ? new(output.Length, null) : null },
        };
        using var response = await _client
            .SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation)
            .ConfigureAwait(false);
        if (response.StatusCode == HttpStatusCode.RequestedRangeNotSatisfiable)
            return;

        // A server may ignore the range and send everything.
        if (response.EnsureSuccessStatusCode().StatusCode != HttpStatusCode.PartialContent)
            output.SetLength(0);
        output.Position = output.Length;
        using var input = await response.Content.ReadAsStreamAsync(cancellation).ConfigureAwait(false);
        using var stall = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        byte[] block = new byte[1 << 16];
        while (true)
        {
            stall.CancelAfter(_stallTimeout);
            int read = await input.ReadAsync(block, stall.Token).ConfigureAwait(false);
            if (read == 0)
                break;
            if (output.Position > LongestFileBytes)
            {
                throw new EegDataException(
                    $"{address} is over {LongestFileBytes} bytes, far more than any file of the data set. Use another mirror."
                );
            }

            output.Write(block, 0, read);
            _received += read;
            report();
        }

        output.Flush(flushToDisk: true);
    }

    private static async Task RetryAsync(Uri address, Func<Task> attempt, CancellationToken cancellation)
    {
        for (int tried = 1; ; tried++)
        {
            try
            {
                await attempt().ConfigureAwait(false);
                return;
            }
            catch (Exception error)
                when (!cancellation.IsCancellationRequested
                    && error
                        is HttpRequestException
                            or HttpIOException
                            or IOException { InnerException: System.Net.Sockets.SocketException }
                            or InvalidDataException
                            or OperationCanceledException
                )
            {
                if (
                    tried < Attempts
                    && error
                        is not HttpRequestException
                        {
                            StatusCode: >= HttpStatusCode.BadRequest and < HttpStatusCode.TooManyRequests
                        }
                )
                {
                    await Task.Delay(TimeSpan.FromMilliseconds(200 * tried), cancellation).ConfigureAwait(false);
                    continue;
                }

                string cause = error is OperationCanceledException ? "the server fell silent" : error.Message.TrimEnd('.');
                throw new EegDataException(
                    $"{address} could not be downloaded: {cause}. Try again, which resumes, or use a mirror.",
                    error
                );
            }
        }
    }

    private static bool Matches(string path, Listed file)
    {
        using var stream = File.OpenRead(path);
        return Convert.ToHexString(SHA256.HashData(stream)).Equals(file.Sha256, StringComparison.OrdinalIgnoreCase);
    }

    [GeneratedRegex(@"^(?<sum>[0-9a-fA-F]{64})\s+\*?(\./)?(?<path>(\w[\w .+()-]*/)*\w[\w .+()-]*)$")]
    private static partial Regex ListLine();

    private sealed record Listed(string Path, string Sha256);
}
