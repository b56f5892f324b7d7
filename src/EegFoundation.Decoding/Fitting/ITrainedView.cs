namespace EegFoundation.Decoding.Fitting;

/// <summary>
/// A view that costs too much to learn again for every split. It trains once without each fold, and gives a training window the
/// features of the model that did not see its <see cref="Trial.Fold"/>.
/// </summary>
internal interface ITrainedView : IStoredView
{
    void Train(TrainingSet set, CancellationToken cancellation);
}
