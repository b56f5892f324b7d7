using System.Reflection;
using System.Reflection.Emit;
using EegFoundation.Runtime;

namespace EegFoundation.Tests.Runtime;

/// <summary>Guards against the TorchSharp faults that <see cref="Arithmetic"/> and <see cref="Convolutions"/> describe.</summary>
public class ScalarLifetimeTests : TorchTest
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly Dictionary<short, OpCode> OpCodesByValue = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(code => code.Value);

    [Fact]
    public void The_library_calls_nothing_that_makes_a_temporary_scalar()
    {
        var methods = typeof(EegModel)
            .Assembly.GetTypes()
            .SelectMany(type => type.GetMethods(Declared).Concat<MethodBase>(type.GetConstructors(Declared)));

        var risky = methods
            .Where(method => method.Name is not (nameof(Arithmetic.Held) or nameof(Arithmetic.HeldWhole)))
            .SelectMany(method =>
                Callees(method)
                    .Where(callee => MakesScalar(callee, []))
                    .Select(callee => $"{method.DeclaringType}.{method.Name} calls {callee}")
            );

        string.Join('\n', risky).Should().BeEmpty("Arithmetic has safe forms of these");
        MakesScalar(typeof(Tensor).GetMethod("op_Addition", [typeof(Tensor), typeof(Tensor)])!, [])
            .Should()
            .BeTrue("the search must find a known case");
    }

    [Fact]
    public void Only_one_class_calls_libtorchs_convolutions() =>
        typeof(EegModel).Assembly.GetTypes()
            .Where(type => type.GetMethods(Declared).SelectMany(Callees).Any(callee => callee.Name is "conv1d" or "conv2d"))
            .Should().Equal(typeof(Convolutions));

    [Fact]
    public void No_model_calls_the_matmul_that_aborts_on_errors() =>
        typeof(EegModel).Assembly.GetTypes()
            .Where(type => type.Namespace != "EegFoundation.Benchmarking")
            .Where(type => type.GetMethods(Declared).SelectMany(Callees).Any(callee => callee.Name is "matmul"))
            .Should().BeEmpty();

    [Fact]
    public async Task Collections_on_another_thread_do_not_change_training()
    {
        using var calm = await Pretrainer.RunAsync(Small, Simulated, QuickPretraining);

        var run = Pretrainer.RunAsync(Small, Simulated, QuickPretraining);
        while (!run.IsCompleted)
        {
            GC.Collect(0);
            GC.WaitForPendingFinalizers();
            Thread.Yield();
        }

        using var disturbed = await run;
        WeightsOf(disturbed.Encoder).Should().Equal(WeightsOf(calm.Encoder));
    }

    private static bool MakesScalar(MethodBase method, HashSet<MethodBase> visited) =>
        method.Module == typeof(Scalar).Module
        && visited.Add(method)
        && (
            (method.IsConstructor && method.DeclaringType == typeof(Scalar))
            || Callees(method).Any(callee => MakesScalar(callee, visited))
        );

    private static IEnumerable<MethodBase> Callees(MethodBase method)
    {
        byte[] code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (int at = 0; at < code.Length;)
        {
            var instruction = OpCodesByValue[code[at] == 0xFE ? (short)(0xFE00 | code[at + 1]) : code[at]];
            at += instruction.Size;
            if (instruction.OperandType == OperandType.InlineMethod)
            {
                yield return method.Module.ResolveMethod(
                    BitConverter.ToInt32(code, at),
                    method.DeclaringType!.GetGenericArguments(),
                    method.IsGenericMethod ? method.GetGenericArguments() : null
                )!;
            }

            at += instruction.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + 4 * BitConverter.ToInt32(code, at),
                _ => 4,
            };
        }
    }
}
