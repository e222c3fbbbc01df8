# It holds only who the members are. If it restarts empty, they join again, so it needs no volume.
apiVersion: v1
kind: Service
metadata:
  name: imrw-redis
spec:
  selector:
    app: imrw-redis
  ports:
    - name: redis
      port: 6379
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: imrw-redis
spec:
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app: imrw-redis
  template:
    metadata:
      labels:
        app: imrw-redis
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
      containers:
        - name: redis
          image: redis:7.4
          args: ["--save", "", "--requirepass", "$(REDIS_PASSWORD)"]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef:
                  name: imrw-redis
                  key: password
          ports:
            - name: redis
              containerPort: 6379
          resources:
            requests:
              cpu: 50m
              memory: 64Mi
            limits:
              memory: 64Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: ["ALL"]
