package tspark

import java.io._

import com.fasterxml.jackson.databind.{JsonNode, ObjectMapper}
import com.fasterxml.jackson.module.scala.DefaultScalaModule

object Json {
  val mapper: ObjectMapper = new ObjectMapper().registerModule(DefaultScalaModule)

  def items(array: JsonNode): Vector[JsonNode] = Vector.tabulate(array.size)(i => array.get(i))

  def texts(array: JsonNode): Vector[String] = items(array).map(_.asText)
}

/** A header, and blobs that only Node can read. */
final case class Message(header: JsonNode, blobs: Seq[Array[Byte]]) {
  def kind: String = text("type")
  def has(name: String): Boolean = header.hasNonNull(name)
  def apply(name: String): JsonNode = header.path(name)
  def text(name: String): String = apply(name).asText
  def int(name: String): Int = apply(name).asInt
}

/** Messages to and from Node, in the form that src/io/wire.ts describes. */
final class Wire(input: InputStream, output: OutputStream) {
  private val in = new DataInputStream(new BufferedInputStream(input, 65536))
  private val out = new DataOutputStream(new BufferedOutputStream(output, 65536))

  /** Gives nothing once the other side has gone. */
  def read(): Option[Message] =
    try {
      val parts = Vector.fill(in.readInt()) {
        val part = new Array[Byte](in.readInt())
        in.readFully(part)
        part
      }
      Some(Message(Json.mapper.readTree(parts.head), parts.tail))
    } catch { case _: IOException => None }

  /** If the other side has gone, the next `read` says so. */
  def write(header: Any, blobs: Seq[Array[Byte]] = Nil): Unit = synchronized {
    val parts = Json.mapper.writeValueAsBytes(header) +: blobs
    try {
      out.writeInt(parts.size)
      for (part <- parts) {
        out.writeInt(part.length)
        out.write(part)
      }
      out.flush()
    } catch { case _: IOException => }
  }
}

object Threads {
  /** Spark walks a lineage by recursion. */
  private val StackBytes = 64L << 20

  def start(name: String)(work: => Unit): Thread = {
    val thread = new Thread(null, () => work, s"tspark $name", StackBytes)
    thread.setDaemon(true)
    thread.start()
    thread
  }
}
