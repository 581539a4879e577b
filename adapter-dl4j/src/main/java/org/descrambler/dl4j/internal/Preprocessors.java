package org.descrambler.dl4j.internal;

import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The steps of an iterator's preprocessor, which may be made of others. */
final class Preprocessors {
  private static final Pattern COMPOSITE =
      Pattern.compile("org\\.(nd4j|deeplearning4j)\\..*\\.(Composite|Combined)\\w*PreProcessor");

  private Preprocessors() {}

  /**
   * The plain steps, in order. A composite has no getter for its parts; one that cannot be opened
   * counts as a step.
   */
  static List<Object> steps(@Nullable Object preprocessor) {
    if (preprocessor == null) return List.of();
    if (!COMPOSITE.matcher(preprocessor.getClass().getName()).matches())
      return List.of(preprocessor);
    try {
      java.lang.reflect.Field field = preprocessor.getClass().getDeclaredField("preProcessors");
      field.setAccessible(true);
      Object parts = field.get(preprocessor);
      List<?> listed = parts instanceof Object[] array ? Arrays.asList(array) : (List<?>) parts;
      return listed.stream().flatMap(part -> steps(part).stream()).toList();
    } catch (ReflectiveOperationException | RuntimeException closed) {
      return List.of(preprocessor);
    }
  }
}
