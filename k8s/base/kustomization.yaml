# Gateways and workers, for a PostgreSQL and a Redis that you have. They read the Secret "metabridge": see docs/operating.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - gateway.yaml
  - worker.yaml
  - network-policy.yaml
images:
  - name: metabridge
    newTag: 1.1.0
