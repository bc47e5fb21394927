apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gridlevel
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: gridlevel}
