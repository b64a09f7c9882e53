package tspark

import java.io.{DataInputStream, File}
import java.net.{InetAddress, ServerSocket, Socket}
import java.security.{MessageDigest, SecureRandom}

import scala.util.Try

/** A port on loopback. A connection has to start with the secret. */
final class Listener {
  private val SecretMilliseconds = 10000
  private val server = new ServerSocket(0, 16, InetAddress.getByName("127.0.0.1"))
  private val secret = new Array[Byte](32)
  new SecureRandom().nextBytes(secret)

  /** `port:secret`, which reaches Node through a pipe or its environment. */
  val ticket: String = s"${server.getLocalPort}:${secret.map("%02x".format(_)).mkString}"

  /** Serves the next connection that knows the secret. */
  def serveOne(): Unit = {
    var socket = server.accept()
    while (!knowsSecret(socket)) {
      socket.close()
      socket = server.accept()
    }
    socket.setTcpNoDelay(true)
    try Session.serve(new Wire(socket.getInputStream, socket.getOutputStream))
    finally socket.close()
  }

  private def knowsSecret(socket: Socket): Boolean = Try {
    val offered = new Array[Byte](secret.length)
    socket.setSoTimeout(SecretMilliseconds)
    new DataInputStream(socket.getInputStream).readFully(offered)
    socket.setSoTimeout(0)
    MessageDigest.isEqual(offered, secret)
  }.getOrElse(false)
}

/** In client mode, Node starts this through spark-submit. */
object ClientDriver {
  def main(arguments: Array[String]): Unit = {
    val listener = new Listener
    println(s"TSPARK_BRIDGE ${listener.ticket}")
    // Node may die while Spark is still starting, when nothing reads the connection.
    Threads.start("parent watch") {
      while (System.in.read() >= 0) {}
      System.exit(1)
    }
    listener.serveOne()
    System.exit(0)
  }
}

/** In cluster mode, this starts the program. Its arguments name the parcel, and the launch file inside that. */
object ClusterDriver {
  def main(arguments: Array[String]): Unit = {
    val root = new File("").getCanonicalFile
    val distributed = sys.props.getOrElse("spark.files", "").split(',').map(path => new File(path.stripPrefix("file:")))
    val parcel = (new File(root, arguments(0)) +: distributed).find(file => file.getName == arguments(0) && file.exists)
    Parcel.unpack(parcel.getOrElse(throw new IllegalStateException(s"${arguments(0)} did not reach the driver")), root)

    val listener = new Listener
    val command = NodeCommand.from(Json.mapper.readTree(new File(root, arguments(1))).path("command"))
    val builder = new ProcessBuilder(command.in(root) :+ arguments(1): _*).inheritIO()
    builder.environment.put("TSPARK_BRIDGE", listener.ticket)
    val program = builder.start()
    sys.addShutdownHook(program.destroy())
    Threads.start("bridge")(while (true) listener.serveOne())
    val status = program.waitFor()
    if (status != 0)
      throw new TaskFailed(s"The program exited with code $status. Its output is in the driver's log.", "")
  }
}
