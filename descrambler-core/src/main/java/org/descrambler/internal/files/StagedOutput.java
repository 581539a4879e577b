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
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.data.internal.WriteErrors;
import org.descrambler.spi.InputException;
import org.descrambler.support.Json;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/**
 * Output that is written in a hidden folder and moved into place only when it is complete. A
 * manifest, moved last, lists the files of a result; only files that an earlier manifest lists are
 * ever replaced or removed. The next run clears what a killed process left.
 */
public final class StagedOutput implements AutoCloseable {
  private static final Pattern NAME = Pattern.compile("\\.descramble-(\\d{1,18})-.*");
  private static final Object PUBLISHING = new Object();

  /** The folder that this thread has to itself. */
  private static final ThreadLocal<StagedOutput> CLAIMED = new ThreadLocal<>();

  private final Path target;
  private final Path root;
  private final List<Path> created;
  private final @Nullable FolderLock lock;
  private final Thread onExit = new Thread(this::discard);

  private StagedOutput(Path target, Path root, List<Path> created, @Nullable FolderLock lock) {
    this.lock = lock;
    this.target = target;
    this.root = root;
    this.created = created;
    Runtime.getRuntime().addShutdownHook(onExit);
  }

  /** Work that writes files. */
  public interface Job<T> {
    T run(StagedOutput staging) throws IOException;
  }

  /** Runs a job that stages files for a folder. Whatever it does not publish is removed. */
  public static <T> T in(Path directory, Job<T> job) {
    return run(directory, false, job);
  }

  /**
   * The same with the folder to itself: another such job is refused meanwhile. Within one, a job
   * for the same folder shares its staging, so that a command can claim the folder before its long
   * work.
   */
  public static <T> T alone(Path directory, Job<T> job) {
    StagedOutput outer = CLAIMED.get();
    if (outer != null && outer.target.equals(directory.toAbsolutePath())) {
      try {
        return job.run(outer);
      } catch (IOException | UncheckedIOException e) {
        throw cannotWrite(directory, e);
      }
    }
    return run(
        directory,
        true,
        staging -> {
          CLAIMED.set(staging);
          try {
            return job.run(staging);
          } finally {
            CLAIMED.set(outer);
          }
        });
  }

  private static <T> T run(Path directory, boolean alone, Job<T> job) {
    Path target = directory.toAbsolutePath();
    if (Files.exists(target) && !Files.isDirectory(target))
      throw new InputException(
          directory + " is a file, not a folder. Choose another place for the output.");
    try (StagedOutput staging = open(target, alone)) {
      Files.createDirectory(staging.folder());
      return job.run(staging);
    } catch (IOException | UncheckedIOException e) {
      throw cannotWrite(directory, e);
    }
  }

  private static InputException cannotWrite(Path directory, Exception cause) {
    return new InputException(
        "Cannot write to %s: %s. %s, or choose another folder.",
        directory, InputException.reason(cause), WriteErrors.remedy(cause), cause);
  }

  /** Runs a job in a temporary folder. */
  public static <T> T scratch(Job<T> job) {
    return in(
        Path.of(System.getProperty("java.io.tmpdir"), "descrambler-" + UUID.randomUUID()), job);
  }

  private static StagedOutput open(Path target, boolean alone) throws IOException {
    List<Path> created = new ArrayList<>();
    for (Path missing = target;
        missing != null && !Files.exists(missing);
        missing = missing.getParent()) created.add(missing);
    if (!created.isEmpty()) Files.createDirectories(target);
    FolderLock lock = alone ? FolderLock.claim(target) : null;
    try {
      clearLeftovers(target);
      return new StagedOutput(
          target,
          Files.createTempDirectory(target, ".descramble-" + ProcessHandle.current().pid() + "-"),
          created,
          lock);
    } catch (IOException | RuntimeException e) {
      if (lock != null) lock.close();
      throw e;
    }
  }

  private static void clearLeftovers(Path target) throws IOException {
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
  }

  /** Where to write. */
  public Path folder() {
    return root.resolve("new");
  }

  /** The size of what is staged in subfolders. */
  public long bytesInFolders() throws IOException {
    long bytes = 0;
    for (String file : list(folder()))
      if (file.contains("/")) bytes += Files.size(folder().resolve(file));
    return bytes;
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
      Set<Object> given = identities(inputs);
      for (String file : files) {
        Path destination = target.resolve(file);
        if (isAmong(destination, given)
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
        if (inside && !files.contains(file) && !isAmong(stale, given)) {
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

  private static boolean isAmong(Path file, Set<Object> identities) throws IOException {
    return !Collections.disjoint(identities, identities(List.of(file)));
  }

  /** What tells the existing files apart, whatever links lead to them. */
  private static Set<Object> identities(List<Path> files) throws IOException {
    Set<Object> identities = new HashSet<>();
    for (Path file : files) {
      if (!Files.exists(file)) continue;
      Object key = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
      identities.add(key == null ? file.toRealPath() : key);
    }
    return identities;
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
      try (lock) { // Renaming first stops threads that are still writing from adding files.
        if (Files.exists(root))
          delete(Files.move(root, root.resolveSibling(root.getFileName() + "-discarded")));
      } catch (IOException | UncheckedIOException e) {
        System.getLogger(StagedOutput.class.getName())
            .log(System.Logger.Level.DEBUG, "The next run will remove " + root, e);
      }
      created.forEach(StagedOutput::deleteIfEmpty);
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
