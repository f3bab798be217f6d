# The silo port has no keys: whoever reaches it can call any grain. Only MetaBridge's own pods may.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: metabridge
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: metabridge}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: metabridge}
      ports:
        - {port: 11111}
    # The API, which asks for a key, and health and metrics.
    - ports:
        - {port: 5080}
        - {port: 5081}
