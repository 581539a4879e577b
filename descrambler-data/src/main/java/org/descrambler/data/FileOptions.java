package org.descrambler.data;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.descrambler.data.internal.InputFeed;
import org.descrambler.data.internal.ReadOptions;
import org.jspecify.annotations.Nullable;

/** What the user has settled about some files; null leaves a matter to detection. */
record FileOptions(
    @Nullable String variable,
    InputFeed.Orientation orientation,
    @Nullable Boolean subfolders,
    ReadOptions options,
    TargetChoice target) {
  static final FileOptions NONE =
      new FileOptions(
          null, InputFeed.Orientation.DETECT, null, ReadOptions.DEFAULT, TargetChoice.NONE);

  FileOptions withVariable(String name) {
    return new FileOptions(name, orientation, subfolders, options, target);
  }

  FileOptions withSubfolders(boolean read) {
    return new FileOptions(variable, orientation, read, options, target);
  }

  FileOptions with(InputFeed.Orientation other) {
    return new FileOptions(variable, other, subfolders, options, target);
  }

  FileOptions with(ReadOptions other) {
    return new FileOptions(variable, orientation, subfolders, other, target);
  }

  FileOptions with(TargetChoice other) {
    return new FileOptions(variable, orientation, subfolders, options, other);
  }

  /** The files of a path, without that of the targets. */
  DataFolder list(Path path) {
    return DataFolder.of(path, subfolders, target.file());
  }

  /** As the command line spells them. */
  List<String> flags() {
    List<String> words = new ArrayList<>(target.flags());
    if (variable != null) words.addAll(List.of("--variable", variable));
    if (orientation != InputFeed.Orientation.DETECT)
      words.add(orientation == InputFeed.Orientation.COLUMNS ? "--transpose" : "--no-transpose");
    if (subfolders != null) words.add(subfolders ? "--subfolders" : "--no-subfolders");
    words.addAll(options.flags());
    return words;
  }
}
