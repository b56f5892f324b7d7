using System.Globalization;
using System.Reflection;
using EegFoundation.Samples;

CultureInfo.CurrentCulture = CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
var guides = Assembly
    .GetExecutingAssembly()
    .GetTypes()
    .Where(type => type.Name.StartsWith("Page_", StringComparison.Ordinal))
    .ToDictionary(type => type.Name["Page_".Length..].Replace('_', '-'));
if (args is not [var folder, .. var chosen] || chosen.Except(guides.Keys).Any() || Path.Exists(folder))
{
    Console.Error.WriteLine($"Give a new folder to work in, and any of: {string.Join(", ", guides.Keys)}. The default is all.");
    return 2;
}

Environment.CurrentDirectory = Directory.CreateDirectory(folder).FullName;
Environment.SetEnvironmentVariable("EEGFM_CACHE", Path.GetFullPath("cache"));
SimulatedFiles.Write();
foreach (string name in chosen.Length > 0 ? chosen : [.. guides.Keys])
{
    Console.WriteLine($"== {name}");
    await (Task)guides[name].GetMethod("Run")!.Invoke(null, null)!;
}

return 0;
