import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.coode.owlapi.functionalparser.OWLFunctionalSyntaxOWLParser;
import org.semanticweb.HermiT.Configuration;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.StringDocumentSource;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.reasoner.TimeOutException;

/** Reads one ontology a line, in functional syntax, and writes one line on its consistency. */
class Consistency {
    private static final long GRACE_MILLISECONDS = 10_000;

    public static void main(String[] arguments) throws Exception {
        long limit = Long.parseLong(arguments[0]);
        ExecutorService worker = Executors.newSingleThreadExecutor();
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = input.readLine()) != null; ) {
            String text = line;
            Future<String> verdict = worker.submit(() -> decide(text, limit));
            try {
                System.out.println(verdict.get(limit + GRACE_MILLISECONDS, TimeUnit.MILLISECONDS));
            } catch (ExecutionException failure) {
                System.out.println("failed " + failure.getCause().toString().replace('\n', ' '));
            } catch (TimeoutException stuck) {
                // Not every loop of HermiT looks at the clock, and a thread cannot be stopped.
                System.out.println("stuck");
                break;
            }
        }
        System.exit(0);
    }

    private static String decide(String text, long limit) throws Exception {
        // A manager keeps every reasoner as a listener, so none is used twice.
        OWLOntology ontology = OWLManager.createOWLOntologyManager().createOntology();
        try {
            new OWLFunctionalSyntaxOWLParser().parse(new StringDocumentSource(text), ontology);
            Configuration configuration = new Configuration();
            configuration.individualTaskTimeout = limit;
            return new Reasoner(configuration, ontology).isConsistent() ? "consistent" : "inconsistent";
        } catch (TimeOutException late) {
            return "late";
        }
    }
}
