import java.io.File;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;

/** Runs HDFS and YARN on loopback until stdin ends. It writes a client's settings to the folder conf. */
public class MiniCluster {
  public static void main(String[] arguments) throws Exception {
    Configuration settings = new YarnConfiguration();
    settings.set(MiniDFSCluster.HDFS_MINIDFS_BASEDIR, new File("hdfs").getAbsolutePath());
    settings.set("yarn.nodemanager.vmem-check-enabled", "false");
    settings.set("yarn.nodemanager.disk-health-checker.enable", "false");
    settings.set("yarn.scheduler.minimum-allocation-mb", "128");
    settings.set("yarn.minicluster.yarn.nodemanager.resource.memory-mb", "8192");
    settings.set("yarn.scheduler.capacity.maximum-am-resource-percent", "1");
    settings.set("yarn.scheduler.capacity.root.queues", "default,reports");
    settings.set("yarn.scheduler.capacity.root.default.capacity", "50");
    settings.set("yarn.scheduler.capacity.root.reports.capacity", "50");
    settings.set("yarn.scheduler.capacity.root.default.user-limit-factor", "2");
    settings.set("yarn.scheduler.capacity.root.reports.user-limit-factor", "2");
    settings.set("yarn.resourcemanager.am.max-attempts", "1");
    settings.set("yarn.resourcemanager.nodemanagers.heartbeat-interval-ms", "100");

    MiniDFSCluster hdfs = new MiniDFSCluster.Builder(settings).numDataNodes(1).build();
    MiniYARNCluster yarn = new MiniYARNCluster("yarn", 1, 1, 1);
    yarn.init(settings);
    yarn.start();
    if (!yarn.waitForNodeManagersToConnect(60_000)) throw new IllegalStateException("No node manager connected");

    Configuration client = new Configuration(false);
    client.set("fs.defaultFS", hdfs.getURI().toString());
    client.set("dfs.replication", "1");
    client.set("dfs.blocksize", "1048576");
    for (Map.Entry<String, String> entry : yarn.getConfig()) {
      String key = entry.getKey();
      if (key.matches("yarn\\.resourcemanager\\.(.*\\.)?address")) client.set(key, yarn.getConfig().get(key));
    }
    new File("conf").mkdir();
    try (OutputStream out = new FileOutputStream("conf/core-site.xml")) {
      client.writeXml(out);
    }
    try (OutputStream out = new FileOutputStream("conf/yarn-site.xml")) {
      client.writeXml(out);
    }
    System.out.println("READY " + hdfs.getURI());
    while (System.in.read() >= 0) {}
    yarn.stop();
    hdfs.shutdown();
    System.exit(0);
  }
}
