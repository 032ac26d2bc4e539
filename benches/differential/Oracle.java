import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.reflect.Field;
import java.nio.file.Path;

import tlc2.TLC;
import tlc2.TLCGlobals;
import tlc2.output.EC;
import tlc2.tool.liveness.LiveWorker;
import tlc2.value.impl.ModelValue;
import util.SimpleFilenameToStream;
import util.ToolIO;
import util.UniqueString;

/**
 * Runs TLC many times in one JVM. Each line of input is the path of a spec, whose cfg lies beside it. Each
 * line of output is TLC's exit code; what TLC printed is in tlc.out beside the spec.
 */
public class Oracle {
    public static void main(String[] arguments) throws Exception {
        PrintStream replies = System.out;
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
        for (String line = requests.readLine(); line != null; line = requests.readLine()) {
            replies.println(check(Path.of(line)));
        }
        System.exit(0);
    }

    private static int check(Path spec) throws Exception {
        Path directory = spec.getParent();
        try (PrintStream log = new PrintStream(directory.resolve("tlc.out").toFile(), "UTF-8")) {
            System.setOut(log);
            System.setErr(log);
            ToolIO.out = log;
            ToolIO.err = log;
            ToolIO.setUserDir(directory.toString());
            forgetLastRun();
            TLC tlc = new TLC();
            String scratch = directory.resolve("states").toString();
            tlc.handleParameters(new String[] {
                "-noGenerateSpecTE", "-fp", "0", "-fpmem", "0.001", "-metadir", scratch, spec.getFileName().toString()
            });
            tlc.setResolver(new SimpleFilenameToStream(directory.toString()));
            return EC.ExitStatus.errorConstantToExitStatus(tlc.process());
        } catch (Throwable crash) {
            return EC.ExitStatus.ERROR;
        }
    }

    /** Resets what TLC keeps in static fields, such as the slot of each variable in its table of names. */
    private static void forgetLastRun() throws Exception {
        Field table = UniqueString.internTbl.getClass().getDeclaredField("table");
        table.setAccessible(true);
        for (UniqueString name : (UniqueString[]) table.get(UniqueString.internTbl)) {
            if (name != null) {
                name.setLoc(-1);
            }
        }
        Field violator = LiveWorker.class.getDeclaredField("errFoundByThread");
        violator.setAccessible(true);
        violator.setInt(null, -1);
        ModelValue.init();
        TLCGlobals.mainChecker = null;
        TLCGlobals.metaDir = null;
    }
}
