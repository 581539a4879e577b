package org.descrambler.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Public signatures, as the released-api.txt files spell them. */
public final class Signatures {
  private Signatures() {}

  public static List<String> of(Stream<Class<?>> types) {
    return types
        .filter(type -> java.lang.reflect.Modifier.isPublic(type.getModifiers()))
        .flatMap(
            type ->
                Stream.of(
                        Stream.of(type.getDeclaredMethods())
                            .map(member -> member.toGenericString()),
                        Stream.of(type.getConstructors()).map(member -> member.toGenericString()),
                        Stream.of(type.getFields()).map(member -> member.toGenericString()))
                    .flatMap(members -> members))
        .filter(signature -> signature.startsWith("public"))
        .map(
            signature ->
                signature.replaceAll("\\b(public|final|synchronized) |java\\.(lang|util)\\.", ""))
        .sorted()
        .toList();
  }

  /** Holds a module to its released-api.txt: nothing is gone, and nothing new is unpinned. */
  public static void assertPinned(List<String> current) throws IOException {
    Files.write(Path.of("target/current-api.txt"), current);
    List<String> released = Files.readAllLines(Path.of("src/test/resources/released-api.txt"));
    assertThat(released).isNotEmpty().isSubsetOf(current);
    assertThat(current)
        .as("new signatures; copy them from target/current-api.txt")
        .isSubsetOf(released);
  }
}
