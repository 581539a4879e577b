package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import com.google.protobuf.ByteString;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The keys that an encoder of ai.onnx.ml looks up, in lists or in a tensor. */
final class EncoderKeys {
  private EncoderKeys() {}

  /** None for any other node. Keys of text are for text alone. */
  static List<String> of(NodeProto node, boolean text) {
    if (!Protos.op(node).matches("ai\\.onnx\\.ml\\.(OneHotEncoder|LabelEncoder|CategoryMapper)"))
      return List.of();
    return node.getAttributeList().stream()
        .filter(attribute -> attribute.getName().matches("(cats|keys|classes)_.*"))
        .flatMap(attribute -> text ? words(attribute) : numbers(attribute))
        .toList();
  }

  private static Stream<String> words(AttributeProto keys) {
    return Stream.concat(keys.getStringsList().stream(), keys.getT().getStringDataList().stream())
        .map(ByteString::toStringUtf8);
  }

  private static Stream<String> numbers(AttributeProto keys) {
    TensorProto tensor = keys.getT();
    return Stream.<List<? extends Number>>of(
            keys.getIntsList(),
            keys.getFloatsList(),
            tensor.getInt64DataList(),
            tensor.getInt32DataList(),
            tensor.getFloatDataList(),
            tensor.getDoubleDataList(),
            raw(tensor))
        .<Number>flatMap(List::stream)
        .filter(key -> Double.isFinite(key.doubleValue()))
        .map(key -> key instanceof Float ? Double.toString(key.doubleValue()) : key.toString());
  }

  private static List<Number> raw(TensorProto tensor) {
    ByteBuffer bytes = tensor.getRawData().asReadOnlyByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
    List<Number> keys = new ArrayList<>();
    while (bytes.hasRemaining())
      switch (tensor.getDataType()) {
        case Protos.FLOAT -> keys.add(bytes.getFloat());
        case Protos.DOUBLE -> keys.add(bytes.getDouble());
        case Protos.INT64 -> keys.add(bytes.getLong());
        case TensorProto.DataType.INT32_VALUE -> keys.add(bytes.getInt());
        case TensorProto.DataType.INT16_VALUE -> keys.add(bytes.getShort());
        default -> {
          return List.of();
        }
      }
    return keys;
  }
}
