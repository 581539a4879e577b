package org.descrambler.internal.files;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.spi.InputException;
import org.descrambler.support.Json;
import org.descrambler.support.Names;

/**
 * Output that is written in a hidden folder and moved into place only when it is complete. A
 * manifest, moved last, lists the files of a result; only files that an earlier manifest lists are
 * ever replaced or removed. The next run clears what a killed process left.
 */
public final class Staging implements AutoCloseable {
  private static final Pattern NAME = Pattern.compile("\\.descramble-(\\d{1,18})-.*");
  private static final Object PUBLISHING = new Object();

  private final Path target;
  private final Path root;
  private final List<Path> created;
  private final Thread onExit = new Thread(this::discard);

  private Staging(Path target, Path root, List<Path> created) {
    this.target = target;
    this.root = root;
    this.created = created;
    Runtime.getRuntime().addShutdownHook(onExit);
  }

  /** Work that writes files. */
  public interface Job<T> {
    T run(Staging staging) throws IOException;
  }

  /** Runs a job that stages files for a folder. Whatever it does not publish is removed. */
  public static <T> T in(Path directory, Job<T> job) {
    Path target = directory.toAbsolutePath();
    if (Files.exists(target) && !Files.isDirectory(target))
      throw new InputException(
          directory + " is a file, not a folder. Choose another place for the output.");
    try (Staging staging = open(target)) {
      Files.createDirectory(staging.folder());
      return job.run(staging);
    } catch (IOException | UncheckedIOException e) {
      throw new InputException(
          "Cannot write to %s: %s. Free some space, or choose another folder."
              .formatted(directory, InputException.reason(e)),
          e);
    }
  }

  /** Runs a job in a temporary folder. */
  public static <T> T scratch(Job<T> job) {
    return in(
        Path.of(System.getProperty("java.io.tmpdir"), "descrambler-" + UUID.randomUUID()), job);
  }

  private static Staging open(Path target) throws IOException {
    List<Path> created = new ArrayList<>();
    for (Path missing = target;
        missing != null && !Files.exists(missing);
        missing = missing.getParent()) created.add(missing);
    if (!created.isEmpty()) Files.createDirectories(target);
    try (Stream<Path> entries = Files.list(target)) {
      for (Path entry : entries.toList()) {
        Matcher name = NAME.matcher(Names.of(entry));
        if (name.matches()
            && Files.isDirectory(entry, LinkOption.NOFOLLOW_LINKS)
            && ProcessHandle.of(Long.parseLong(name.group(1))).isEmpty()) {
          if (Files.isDirectory(entry.resolve("complete"))) move(entry.resolve("complete"), target);
          delete(entry);
        }
      }
    }
    return new Staging(
        target,
        Files.createTempDirectory(target, ".descramble-" + ProcessHandle.current().pid() + "-"),
        created);
  }

  /** Where to write. */
  public Path folder() {
    return root.resolve("new");
  }

  /** Moves one staged file into place, replacing any file of that name. */
  public void publish(String name) throws IOException {
    Files.move(folder().resolve(name), target.resolve(name), StandardCopyOption.ATOMIC_MOVE);
  }

  /**
   * Adds the manifest with the list of files, and moves all into place. Inputs are never touched.
   */
  public void publish(String manifestName, JsonObject manifest, List<Path> inputs)
      throws IOException {
    List<String> files = list(folder());
    manifest.add("files", Json.of(files));
    Files.writeString(folder().resolve(manifestName), Json.pretty(manifest));
    synchronized (PUBLISHING) {
      Set<String> previous = previous(manifestName);
      for (String file : files) {
        Path destination = target.resolve(file);
        if (isAmong(destination, inputs)
            || Files.isDirectory(destination)
            || (Files.exists(destination, LinkOption.NOFOLLOW_LINKS) && !previous.contains(file)))
          throw inTheWay(destination);
      }
      for (String file : files) Files.createDirectories(target.resolve(file).getParent());
      Path complete = Files.move(folder(), root.resolve("complete"));
      Files.deleteIfExists(target.resolve(manifestName));
      for (String file : previous) {
        Path stale = target.resolve(file).normalize();
        boolean inside =
            Files.isRegularFile(stale) && stale.toRealPath().startsWith(target.toRealPath());
        if (inside && !files.contains(file) && !isAmong(stale, inputs)) {
          Files.delete(stale);
          if (file.contains("/")) deleteIfEmpty(requireNonNull(stale.getParent()));
        }
      }
      move(complete, target);
    }
  }

  private Set<String> previous(String manifestName) throws IOException {
    Path manifest = target.resolve(manifestName);
    if (!Files.exists(manifest)) return Set.of();
    try {
      JsonObject document = Json.read(manifest);
      if (document.has("format") && document.has("files"))
        return Json.list(document.get("files")).stream()
            .map(JsonElement::getAsString)
            .collect(Collectors.toSet());
    } catch (InputException | IllegalStateException | UnsupportedOperationException e) {
      throw inTheWay(manifest);
    }
    throw inTheWay(manifest);
  }

  private static InputException inTheWay(Path file) {
    return new InputException(
        file
            + " exists, and is an input or no part of an earlier result, so it is not replaced. Move it, or choose another folder.");
  }

  private static boolean isAmong(Path file, List<Path> inputs) throws IOException {
    for (Path input : inputs)
      if (Files.exists(file) && Files.exists(input) && Files.isSameFile(file, input)) return true;
    return false;
  }

  private static void move(Path from, Path to) throws IOException {
    List<String> files = new ArrayList<>(list(from));
    files.sort(Comparator.comparing(file -> file.endsWith(".json")));
    for (String file : files) {
      Files.createDirectories(to.resolve(file).getParent());
      Files.move(from.resolve(file), to.resolve(file), StandardCopyOption.ATOMIC_MOVE);
    }
  }

  private static List<String> list(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files
          .filter(Files::isRegularFile)
          .map(file -> folder.relativize(file).toString().replace(File.separatorChar, '/'))
          .sorted()
          .toList();
    }
  }

  private static void deleteIfEmpty(Path folder) {
    File directory = folder.toFile();
    if (directory.isDirectory()) directory.delete();
  }

  private static void delete(Path tree) throws IOException {
    try (Stream<Path> files = Files.walk(tree)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) Files.deleteIfExists(file);
    }
  }

  private void discard() {
    synchronized (PUBLISHING) {
      try {
        // Renaming first stops threads that are still writing from adding files.
        if (Files.exists(root))
          delete(Files.move(root, root.resolveSibling(root.getFileName() + "-discarded")));
        created.forEach(Staging::deleteIfEmpty);
      } catch (IOException | UncheckedIOException e) {
        System.getLogger(Staging.class.getName())
            .log(System.Logger.Level.DEBUG, "The next run will remove " + root, e);
      }
    }
  }

  @Override
  public void close() {
    discard();
    try {
      Runtime.getRuntime().removeShutdownHook(onExit);
    } catch (IllegalStateException e) {
      throw new CancellationException("The JVM is shutting down");
    }
  }
}
