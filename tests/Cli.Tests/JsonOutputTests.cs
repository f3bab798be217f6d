using System.Collections;
using System.Text;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using MetaBridge.App;
using MetaBridge.V1;

namespace MetaBridge.Cli.Tests;

/// <summary>Messages are filled by reflection, so a field that is added to one fails these tests until the writer has it.</summary>
public class JsonOutputTests
{
    private static readonly double[] EdgeNumbers =
        [0, -0.0, 1, 1e-5, 1e15, 1e21, double.Epsilon, double.MinValue, double.PositiveInfinity, double.NegativeInfinity, double.NaN];
    private static readonly string[] Labels = ["", "A b", "\"\\\n", "Ünï 語 😀", "</script>", "\u2066", new string('x', 70_000)];

    [Fact]
    public void Cells_are_written_as_protobufs_formatter_writes_them()
    {
        var random = new Random(1);
        var batch = new CellBatch();
        for (int i = 0; i < 200; i++)
        {
            batch.SensitivityCells.Add((SensitivityCell)Filled(SensitivityCell.Descriptor, random));
            batch.SimulationCells.Add((SimulationCell)Filled(SimulationCell.Descriptor, random));
        }

        string[] lines = Written(output => new CellJson(output).Write(batch)).TrimEnd().Split('\n');

        Assert.Equal(batch.SensitivityCells.Concat<IMessage>(batch.SimulationCells).Select(JsonText.Of), lines);
        Assert.Equal(batch.SensitivityCells, lines[..200].Select(SensitivityCell.Parser.ParseJson));
    }

    [Fact]
    public void So_are_responses()
    {
        var random = new Random(1);
        foreach (var type in new[] { AnalyzeResponse.Descriptor, DerivePriorResponse.Descriptor, DesignCell.Descriptor })
        {
            foreach (var message in Enumerable.Range(0, 10).Select(_ => Filled(type, random)).Append(type.Parser.ParseFrom([])))
                Assert.Equal(JsonText.Of(message), Written(output => output.Json(message)));
        }
    }

    [Fact]
    public void So_is_each_character_of_a_label()
    {
        foreach (var study in Enumerable.Range(0, 0x100).Select(code => new Study { Label = $"a{(char)code}" }))
            Assert.Equal(JsonText.Of(study), Written(output => output.Json(study)));
    }

    private static string Written(Action<Utf8Output> write)
    {
        using var stream = new MemoryStream();
        var output = new Utf8Output(stream);
        write(output);
        output.Flush();
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    private static IMessage Filled(MessageDescriptor type, Random random, int depth = 0)
    {
        // A success rule holds success rules.
        const int deepest = 5;
        var message = type.Parser.ParseFrom(ByteString.Empty);
        foreach (var field in type.Fields.InDeclarationOrder().Where(_ => depth < deepest).OrderBy(_ => random.Next()))
        {
            object Value() => field.FieldType switch
            {
                FieldType.Message => Filled(field.MessageType, random, depth + 1),
                FieldType.Double =>
                    random.Next(3) == 0 ? EdgeNumbers[random.Next(EdgeNumbers.Length)] : Math.Exp(40 * random.NextDouble() - 20),
                FieldType.Int32 => random.Next(),
                FieldType.Int64 => random.NextInt64(),
                FieldType.Bool => random.Next(2) == 0,
                FieldType.Enum => Enum.ToObject(field.EnumType.ClrType, random.Next(field.EnumType.Values.Count + 1)),
                _ => Labels[random.Next(Labels.Length)],
            };

            bool optional = field.ContainingOneof?.IsSynthetic == true || field.Name is "success" or "ratio" or "natural" or "also";
            for (int i = 0; field.IsRepeated && i < 4; i++)
                ((IList)field.Accessor.GetValue(message)).Add(Value());
            if (!field.IsRepeated && !(optional && random.Next(2) == 0))
                field.Accessor.SetValue(message, Value());
        }

        return message;
    }
}
