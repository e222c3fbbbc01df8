# Three workers that share the walks, over mutual TLS. Beyond what ../imrw.yaml asks for, it needs a certificate for servers and
# clients from an authority of the cluster's own, in the form that cert-manager gives:
#   kubectl create secret generic imrw-tls --from-file=tls.crt --from-file=tls.key --from-file=ca.crt
#   kubectl create secret generic imrw-redis --from-literal=password="$(openssl rand -hex 24)"
#   kubectl kustomize --load-restrictor LoadRestrictionsNone deploy/kubernetes/cluster | kubectl apply -f -
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../imrw.yaml
  - redis.yaml
patches:
  - path: members.yaml
