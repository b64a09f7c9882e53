package tspark

import java.io.{File, FileInputStream, FileOutputStream}
import java.nio.file.{Files, Paths}

/** Unpacks the code and files that src/backends/spark/parcel.ts packed. */
object Parcel {
  def unpack(parcel: File, root: File): Unit = {
    val input = new FileInputStream(parcel)
    val wire = new Wire(input, null)
    try for (entry <- Iterator.continually(wire.read()).takeWhile(_.isDefined)) write(entry.get, root)
    finally input.close()
  }

  private def write(entry: Message, root: File): Unit = {
    val file = new File(root, entry.text("path"))
    val continues = entry("continues").asBoolean
    Files.createDirectories(file.getParentFile.toPath)
    if (entry("isFolder").asBoolean) file.mkdir()
    else {
      if (!continues) Files.deleteIfExists(file.toPath)
      if (entry.has("link")) Files.createSymbolicLink(file.toPath, Paths.get(entry.text("link")))
      else {
        val out = new FileOutputStream(file, continues)
        try out.write(entry.blobs.head)
        finally out.close()
        if (entry("isExecutable").asBoolean) file.setExecutable(true, false)
      }
    }
  }
}
