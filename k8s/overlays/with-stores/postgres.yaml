apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: metabridge-postgres
spec:
  serviceName: metabridge-postgres
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: metabridge-postgres}
  template:
    metadata:
      labels: {app.kubernetes.io/name: metabridge-postgres}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: postgres
          image: postgres:15-bookworm
          env:
            - {name: PGDATA, value: /var/lib/postgresql/data/jobs}
            - {name: POSTGRES_DB, value: metabridge}
            - {name: POSTGRES_USER, value: metabridge}
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: {name: metabridge, key: postgres-password}
          ports:
            - {name: postgres, containerPort: 5432}
          readinessProbe:
            exec: {command: [pg_isready, -h, 127.0.0.1, -U, metabridge]}
            periodSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/postgresql/data}
            - {name: run, mountPath: /var/run/postgresql}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: run, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: metabridge-postgres
spec:
  selector: {app.kubernetes.io/name: metabridge-postgres}
  ports:
    - {name: postgres, port: 5432}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: metabridge-postgres
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: metabridge-postgres}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: metabridge}
      ports:
        - {port: 5432}
