# Redis holds only the list of nodes, which they write back after a restart, so it needs no disk.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: metabridge-redis
spec:
  replicas: 1
  # Two at once would be two lists.
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: metabridge-redis}
  template:
    metadata:
      labels: {app.kubernetes.io/name: metabridge-redis}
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
        - name: redis
          image: redis:7.2-bookworm
          args: [redis-server, --save, "", --requirepass, $(REDIS_PASSWORD)]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: metabridge, key: redis-password}
          ports:
            - {name: redis, containerPort: 6379}
          readinessProbe:
            tcpSocket: {port: redis}
            periodSeconds: 2
          resources:
            requests: {cpu: 50m, memory: 64Mi}
            limits: {memory: 128Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: metabridge-redis
spec:
  selector: {app.kubernetes.io/name: metabridge-redis}
  ports:
    - {name: redis, port: 6379}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: metabridge-redis
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: metabridge-redis}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: metabridge}
      ports:
        - {port: 6379}
