package org.descrambler.internal.save;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.Provenance;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.files.Hashes;
import org.descrambler.internal.files.StoredFormats;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;

/** What a run was given. The data files are hashed only when that is asked for. */
public final class RunProvenance {
  private final Job job;
  private final SampleSummary.Source source;
  private final long samples;

  private final Supplier<Provenance> provenance = new Lazy<>(this::describe);

  public RunProvenance(Job job, SampleSummary summary) {
    this.job = job;
    source = summary.source();
    samples = summary.samples();
  }

  /** The inputs, which no output may replace. */
  public List<Path> files() {
    return Stream.concat(job.network().files().stream(), dataFiles().stream()).toList();
  }

  private List<Path> dataFiles() {
    return Stream.concat(source.files().stream(), rowFiles().stream()).distinct().toList();
  }

  private List<Path> rowFiles() {
    return job.settings().rows.stream().flatMap(rows -> rows.files().stream()).toList();
  }

  public Provenance provenance() {
    return provenance.get();
  }

  private Provenance describe() {
    return new Provenance(
        StoredFormats.VERSION,
        Runtime.version().toString(),
        Backends.algebra().name(),
        job.network().reader().format(),
        job.settings().modelHashes,
        source.description(),
        Hashes.byName(dataFiles()),
        samples,
        List.copyOf(job.settings().flags()),
        command().stream().map(RunProvenance::quoted).collect(Collectors.joining(" ")));
  }

  private List<String> command() {
    if (job.settings().command != null) return job.settings().command;
    String model = job.network().files().stream().map(Path::toString).findFirst().orElse("MODEL");
    List<String> words =
        new ArrayList<>(List.of("descramble", job.settings().noTaps ? "equation" : "run", model));
    words.addAll(source.flags().isEmpty() ? fileFlags() : source.flags());
    words.addAll(job.settings().flags());
    if (job.settings().uses) words.add("--uses");
    if (job.settings().effort > 0)
      words.addAll(List.of("--effort", Integer.toString(job.settings().effort)));
    job.settings().rowNumbers.forEach(number -> words.addAll(List.of("--row", number.toString())));
    rowFiles().forEach(file -> words.addAll(List.of("--rows", file.toString())));
    return words;
  }

  private List<String> fileFlags() {
    String flag = source.kind() == SampleSummary.Kind.MOMENTS ? "--moments" : "--data";
    if (source.files().isEmpty())
      return source.kind() == SampleSummary.Kind.NOISE ? List.of() : List.of(flag, "FILE");
    return source.files().stream().flatMap(file -> Stream.of(flag, file.toString())).toList();
  }

  /** A word as a POSIX shell needs it. */
  private static String quoted(String word) {
    return word.matches("[\\w./:=,+@%-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }
}
