package qmotif;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Collection;
import java.util.stream.IntStream;
import org.neo4j.graphdb.Transaction;
import org.neo4j.internal.kernel.api.TokenRead;
import org.neo4j.internal.kernel.api.security.AccessMode;
import org.neo4j.kernel.api.KernelTransaction;
import org.neo4j.kernel.impl.coreapi.InternalTransaction;
import org.neo4j.lock.ActiveLock;
import org.neo4j.lock.LockType;

/** What the kernel knows of the calling transaction. This is the jar's only use of internal API. */
final class Caller {
  private Caller() {}

  static boolean hasOpenWrites(Transaction caller) {
    KernelTransaction kernel = kernelOf(caller);
    return kernel.dataRead().transactionStateHasChanges() || holdsWriteLocks(kernel);
  }

  /**
   * A sidecar would wait for the caller's locks and the caller for the sidecar, which Neo4j does
   * not see as a deadlock.
   */
  static void refuseOpenWrites(Transaction caller) {
    if (hasOpenWrites(caller)) {
      throw new QmotifException(
          "This transaction has uncommitted writes, which the job cannot see and which would block"
              + " it. Commit first, or use qmotif.submit.");
    }
  }

  /**
   * A job reads with the sidecar's rights, so its result could show what the caller may not see.
   */
  static void refuseLimitedReader(Transaction caller) {
    KernelTransaction kernel = kernelOf(caller);
    AccessMode mode = kernel.securityContext().mode();
    TokenRead tokens = kernel.tokenRead();
    int[] keys = IntStream.range(0, tokens.propertyKeyCount()).toArray();
    int[] labels = IntStream.range(0, tokens.labelCount()).toArray();
    int[] types = IntStream.range(0, tokens.relationshipTypeCount()).toArray();
    boolean readsAll =
        allows(mode, "allowsTraverseAllLabels")
            && allows(mode, "allowsTraverseAllRelTypes")
            && allows(mode, "allowsTraverseAndReadAllMatchingNodeProperties", labels, keys)
            && allows(mode, "allowsTraverseAndReadAllMatchingRelProperties", types, keys)
            && Arrays.stream(keys).allMatch(key -> allows(mode, "allowsReadPropertyAllLabels", key))
            && Arrays.stream(keys)
                .allMatch(key -> allows(mode, "allowsReadPropertyAllRelTypes", key));
    if (!readsAll) {
      throw new QmotifException(
          "This procedure reads the whole database, and your user may read only a part. Call it as"
              + " a user with MATCH {*} on the whole graph.");
    }
  }

  /** Null where Neo4j runs without authentication. */
  static String user(Transaction caller) {
    String name = kernelOf(caller).securityContext().subject().executingUser();
    return name == null || name.isEmpty() ? null : name;
  }

  private static KernelTransaction kernelOf(Transaction caller) {
    return ((InternalTransaction) caller).kernelTransaction();
  }

  /** Each version of Neo4j knows only some of the questions, and is asked those. */
  private static boolean allows(AccessMode mode, String question, Object... arguments) {
    for (Method method : AccessMode.class.getMethods()) {
      if (question.equals(method.getName()) && method.getParameterCount() == arguments.length) {
        try {
          return (boolean) method.invoke(mode, arguments);
        } catch (ReflectiveOperationException error) {
          throw new IllegalStateException(error);
        }
      }
    }
    return true;
  }

  /** A SET that changes nothing still locks. After 5.26 the method takes a memory tracker. */
  private static boolean holdsWriteLocks(KernelTransaction kernel) {
    for (Method method : kernel.getClass().getMethods()) {
      if ("activeLocks".equals(method.getName())) {
        Object[] tracker = {kernel.memoryTracker()};
        try {
          Object locks = method.invoke(kernel, Arrays.copyOf(tracker, method.getParameterCount()));
          return ((Collection<?>) locks)
              .stream().anyMatch(lock -> ((ActiveLock) lock).lockType() == LockType.EXCLUSIVE);
        } catch (ReflectiveOperationException error) {
          throw new IllegalStateException(error);
        }
      }
    }
    return false;
  }
}
