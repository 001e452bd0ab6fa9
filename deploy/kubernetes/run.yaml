# One run on the cluster of cluster.yaml. Untried. A pod that dies is replaced, and resumes.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: fleetopt-runs
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: fleetopt-run
spec:
  backoffLimit: 10
  podReplacementPolicy: Failed  # never two writers
  podFailurePolicy:
    rules:
      - action: Ignore  # an eviction is not the run's fault
        onPodConditions: [{type: DisruptionTarget, status: "True"}]
      - action: FailJob  # bad input, no optimum, or a stop on request: a retry would not help
        onExitCodes: {operator: In, values: [2, 3, 4]}
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: {fsGroup: 1000}
      containers:
        - name: run
          image: registry.example.org/fleetopt:latest
          args: [fleetopt, run, --resume, /problem/problem.yaml, --store, /runs/run.zarr, --scheduler, "tls://fleetopt-scheduler:8786"]
          envFrom: [{configMapRef: {name: fleetopt-tls}}]
          volumeMounts:
            - {name: keys, mountPath: /keys, readOnly: true}
            - {name: problem, mountPath: /problem, readOnly: true}
            - {name: runs, mountPath: /runs}
          resources:
            requests: {cpu: "1", memory: 2Gi}
      volumes:
        - {name: keys, secret: {secretName: fleetopt-keys}}
        - {name: problem, configMap: {name: fleetopt-problem}}
        - {name: runs, persistentVolumeClaim: {claimName: fleetopt-runs}}
