# Three replicas on a PostgreSQL that you provide. docs/deployment.md lists the secrets to create first.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - disruption-budget.yaml
  - service.yaml
  # With the Prometheus Operator:
  # - pod-monitor.yaml
configMapGenerator:
  - name: gridlevel
    files: [gridleveld.toml]
images:
  # Where you pushed the image.
  - {name: gridlevel, newName: registry.example.com/gridlevel, newTag: 0.1.0}
