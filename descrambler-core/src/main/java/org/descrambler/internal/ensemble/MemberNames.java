package org.descrambler.internal.ensemble;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Names that tell compared models apart. */
public final class MemberNames {
  private MemberNames() {}

  /** Each file's name, with as many of its folders as it takes. A model in memory has a number. */
  public static List<String> of(List<Optional<Path>> files) {
    List<Path> all =
        files.stream()
            .flatMap(Optional::stream)
            .map(file -> file.toAbsolutePath().normalize())
            .distinct()
            .toList();
    List<String> names = new ArrayList<>();
    for (Optional<Path> file : files) {
      int number = names.size() + 1;
      String name =
          file.map(own -> shortest(own.toAbsolutePath().normalize(), all))
              .orElse("model " + number);
      names.add(names.contains(name) ? "%s (model %s)".formatted(name, number) : name);
    }
    return names;
  }

  private static String shortest(Path file, List<Path> all) {
    for (int first = file.getNameCount() - 1; first > 0; first--) {
      Path end = file.subpath(first, file.getNameCount());
      if (all.stream().filter(other -> other.endsWith(end)).count() == 1)
        return end.toString().replace(File.separatorChar, '/');
    }
    return file.toString();
  }
}
