package org.descrambler.internal.read;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.stream.Collectors;
import org.descrambler.spi.InputException;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.Network;
import org.jspecify.annotations.Nullable;

/** Finds plug-ins. */
public final class Plugins {
  private Plugins() {}

  /** The providers that the core's class loader sees, and those that only the thread's does. */
  public static <T> List<T> load(Class<T> service) {
    Map<String, T> found = new LinkedHashMap<>();
    for (ClassLoader loader :
        new LinkedHashSet<>(
            Arrays.asList(
                Plugins.class.getClassLoader(), Thread.currentThread().getContextClassLoader()))) {
      ServiceLoader.load(service, loader)
          .forEach(provider -> found.putIfAbsent(provider.getClass().getName(), provider));
    }
    return List.copyOf(found.values());
  }

  /** Reads a model with the adapter that recognises its content. */
  public static Network read(Path model, @Nullable Path architecture) {
    if (!Files.exists(model))
      throw new InputException("The model %s does not exist. Check the path.", model);
    List<ModelReader> readers = load(ModelReader.class);
    try {
      for (ModelReader reader : readers)
        if (reader.recognises(model)) return reader.read(model, architecture);
    } catch (IOException e) {
      throw new InputException(
          "Cannot read %s: %s. Check the file, or save it again.",
          model, InputException.reason(e), e);
    }
    if (readers.isEmpty())
      throw new InputException(
          "No adapter is installed to read %s. Add adapter-onnx, adapter-dl4j or adapter-keras-h5.",
          model);
    throw new InputException(
        "%s%s in a format that is read here (%s). Save it again in one of these; PyTorch and MATLAB export ONNX.",
        model,
        (Files.isDirectory(model) ? " is a folder, not a model" : " is damaged, or is not a model"),
        readers.stream().map(ModelReader::format).collect(Collectors.joining(", ")));
  }
}
