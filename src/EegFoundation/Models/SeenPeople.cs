using EegFoundation.Signals.Datasets;

namespace EegFoundation;

internal static class SeenPeople
{
    public static string[] Among(IEnumerable<Example> examples, EegModel model) => model.Seen.PeopleAmong(examples);
}
