# Any replica takes any call, and relays it to the zone's owner.
apiVersion: v1
kind: Service
metadata:
  name: gridlevel
spec:
  selector: {app.kubernetes.io/name: gridlevel}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: http, port: 9464, targetPort: http}
