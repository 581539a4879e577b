package org.descrambler.formats.internal;

import static java.util.Objects.requireNonNull;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/**
 * Steps through the elements of one part of a zip. Namespaces are ignored, since Strict Open XML
 * differs from the usual kind in those alone.
 */
final class XmlPart {
  private final @Nullable XMLStreamReader reader;

  /** A part that is missing has no elements. Closing the zip closes it. */
  XmlPart(ZipFile zip, String name) {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    // JDK 24 counts escapes such as &amp; toward these limits. Without a DTD, no entity can grow.
    factory.setProperty("jdk.xml.maxGeneralEntitySizeLimit", 0);
    factory.setProperty("jdk.xml.totalEntitySizeLimit", 0);
    ZipEntry entry = zip.getEntry(name);
    // The JDK's parser prints a fault of encoding to standard error, unless it is given characters.
    reader =
        entry == null
            ? null
            : reading(() -> factory.createXMLStreamReader(decoded(zip.getInputStream(entry))));
  }

  private static Reader decoded(InputStream bytes) throws IOException {
    BufferedInputStream in = new BufferedInputStream(bytes);
    in.mark(3);
    int first = in.read();
    in.reset();
    if (first == 0xef) in.skipNBytes(3);
    return new InputStreamReader(
        in, first >= 0xfe ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8);
  }

  private interface Step<T> {
    T take() throws XMLStreamException, IOException;
  }

  private static <T> T reading(Step<T> step) {
    try {
      return step.take();
    } catch (XMLStreamException | IOException e) {
      throw new UncheckedIOException(new IOException("its XML is damaged"));
    }
  }

  /** Moves to the next element of that name; false at the end of the part. */
  boolean find(String name) {
    while (nextWithin("")) if (is(name)) return true;
    return false;
  }

  /** Moves to the next element at any depth; false where an element of that name ends first. */
  boolean nextWithin(String parent) {
    return reader != null
        && reading(
            () -> {
              while (reader.hasNext()) {
                int event = reader.next();
                if (event == XMLStreamConstants.START_ELEMENT) return true;
                if (event == XMLStreamConstants.END_ELEMENT && is(parent)) return false;
              }
              return false;
            });
  }

  boolean is(String name) {
    return requireNonNull(reader).getLocalName().equals(name);
  }

  /** Empty if the element has none of that name. */
  String attribute(String name) {
    return Objects.requireNonNullElse(requireNonNull(reader).getAttributeValue(null, name), "");
  }

  /** Reads to the element's end. */
  String text() {
    return reading(requireNonNull(reader)::getElementText);
  }

  /**
   * The runs of a rich text, without the readings that Japanese ones carry. Reads to the end of the
   * element of that name.
   */
  String richText(String element) {
    StringBuilder text = new StringBuilder();
    while (nextWithin(element)) {
      if (is("t")) text.append(text());
      else if (is("rPh")) richText("rPh");
    }
    return text.toString();
  }

  /** By its id, the name of each part that a part refers to and whose type has this ending. */
  static Map<String, String> related(ZipFile zip, String part, String type) {
    String folder = part.substring(0, part.lastIndexOf('/') + 1);
    XmlPart list = new XmlPart(zip, folder + "_rels/" + part.substring(folder.length()) + ".rels");
    Map<String, String> parts = new LinkedHashMap<>();
    while (list.find("Relationship")) {
      String target = list.attribute("Target");
      String path = target.startsWith("/") ? target.substring(1) : folder + target;
      if (list.attribute("Type").endsWith("/" + type))
        parts.put(list.attribute("Id"), path.replaceFirst("[^/]+/\\.\\./", ""));
    }
    return parts;
  }
}
