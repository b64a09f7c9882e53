package tspark

import java.io.{EOFException, FileNotFoundException, IOException}

import scala.collection.concurrent.TrieMap
import scala.util.Try

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{FSDataInputStream, FileStatus, LocatedFileStatus, Path}

/** Answers the requests of src/io/hadoop-files.ts, on the driver or in a task. */
final class HadoopFiles(configuration: => Configuration) {
  private type Reply = (Map[String, Any], Seq[Array[Byte]])
  private val streams = TrieMap.empty[Path, FSDataInputStream]

  def answer(request: Message): Reply =
    try perform(request)
    catch { case error @ (_: Exception | _: LinkageError) => (Map("error" -> Errors.describe(error)), Nil) }

  def close(): Unit = streams.keys.foreach(close)

  private def close(path: Path): Unit = streams.remove(path).foreach(stream => Try(stream.close()))

  private def perform(request: Message): Reply = {
    val path = new Path(request.text("path"))
    lazy val files = path.getFileSystem(configuration)
    def done(succeeded: Boolean): Reply =
      if (succeeded) (Map.empty, Nil) else throw new IOException(s"The file system refused to ${request.text("operation")} it")
    def infoOf(status: FileStatus): Map[String, Any] = {
      val blocks = status match {
        case _ if status.isDirectory => null
        case located: LocatedFileStatus => located.getBlockLocations
        case _ => files.getFileBlockLocations(status, 0, status.getLen)
      }
      // An object store says that every block is on localhost.
      val hosts = Option(blocks).toSeq.flatten.map(_.getHosts.filter(_ != "localhost"))
      Map("kind" -> (if (status.isDirectory) "folder" else "file"), "size" -> status.getLen, "hosts" -> hosts) ++
        Some("blockBytes" -> status.getBlockSize).filter(_._2 > 0)
    }

    request.text("operation") match {
      case "stat" =>
        try (Map("info" -> infoOf(files.getFileStatus(path))), Nil)
        catch { case _: FileNotFoundException => (Map.empty, Nil) }
      case "list" =>
        val found = files.listLocatedStatus(path)
        val statuses = Iterator.continually(found).takeWhile(_.hasNext).map(_.next())
        (Map("entries" -> statuses.map(each => Map("name" -> each.getPath.getName, "info" -> infoOf(each))).toVector), Nil)
      case "read" =>
        val stream = streams.getOrElseUpdate(path, files.open(path))
        (Map.empty, Seq(read(stream, request("offset").asLong, request.int("length"))))
      case "close" => close(path); done(true)
      case "createFolders" => done(files.mkdirs(path))
      case "createEmptyFile" => files.create(path, true).close(); done(true)
      case "rename" => done(files.rename(path, new Path(request.text("to"))))
      case "remove" => done(files.delete(path, true) || !files.exists(path))
    }
  }

  /** Gives fewer bytes only at the end of the file. */
  private def read(stream: FSDataInputStream, offset: Long, length: Int): Array[Byte] = {
    val bytes = new Array[Byte](length)
    var filled = 0
    var ended =
      try { stream.seek(offset); false }
      catch { case _: EOFException => true }
    while (!ended && filled < length) {
      val count = stream.read(bytes, filled, length - filled)
      if (count < 0) ended = true else filled += count
    }
    if (filled == length) bytes else java.util.Arrays.copyOf(bytes, filled)
  }
}
