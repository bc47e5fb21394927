apiVersion: apps/v1
kind: Deployment
metadata:
  name: gridlevel
spec:
  replicas: 3
  minReadySeconds: 5
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels: {app.kubernetes.io/name: gridlevel}
  template:
    metadata:
      labels: {app.kubernetes.io/name: gridlevel}
    spec:
      automountServiceAccountToken: false
      # They would add GRIDLEVEL_* variables, which is how settings are named.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: gridlevel}
      containers:
        - name: gridleveld
          image: gridlevel
          args: [--config, /etc/gridlevel/gridleveld.toml]
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            - name: GRIDLEVEL_ADVERTISE
              value: "$(POD_IP):50051"
            - name: GRIDLEVEL_DATABASE
              valueFrom:
                secretKeyRef: {name: gridlevel-database, key: url}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http, containerPort: 9464}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          # Not /readyz: a restart does not bring a database back.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
          lifecycle:
            # Lets the Service drop the pod before it hands its zones over.
            preStop:
              exec: {command: [sleep, "5"]}
          resources:
            # No CPU limit: a throttled replica could miss its lease.
            # The memory goes with max-streams in gridleveld.toml.
            requests: {cpu: "1", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/gridlevel, readOnly: true}
            - {name: tls, mountPath: /run/gridlevel/tls, readOnly: true}
            - {name: tokens, mountPath: /run/gridlevel/tokens, readOnly: true}
            # A backup is put together here.
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: config, configMap: {name: gridlevel}}
        - {name: tls, secret: {secretName: gridlevel-tls, defaultMode: 0440}}
        - {name: tokens, secret: {secretName: gridlevel-tokens, defaultMode: 0440}}
        - {name: tmp, emptyDir: {}}
