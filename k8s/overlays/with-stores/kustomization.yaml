# The base with one PostgreSQL and one Redis of its own. Neither is replicated or backed up.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
# "bases" and not "resources", which the kubectl in Debian 12 does not accept for a directory.
bases:
  - ../../base
resources:
  - postgres.yaml
  - redis.yaml
