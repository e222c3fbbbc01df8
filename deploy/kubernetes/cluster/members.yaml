apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: imrw
spec:
  replicas: 3
  template:
    spec:
      containers:
        - name: imrw
          env:
            - name: POD_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef:
                  name: imrw-redis
                  key: password
            - name: Cluster__Redis
              value: imrw-redis:6379,password=$(REDIS_PASSWORD)
            - name: Cluster__Address
              value: $(POD_IP):11111
            - name: Cluster__Certificate
              value: /etc/imrw-tls/tls.crt
            - name: Cluster__Key
              value: /etc/imrw-tls/tls.key
            - name: Cluster__Authority
              value: /etc/imrw-tls/ca.crt
          ports:
            - name: cluster
              containerPort: 11111
          volumeMounts:
            - name: tls
              mountPath: /etc/imrw-tls
              readOnly: true
      volumes:
        - name: tls
          secret:
            secretName: imrw-tls
