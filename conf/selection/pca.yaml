# Principal components, enough for this share of the variance.
name: pca
selector:
  _target_: sklearn.decomposition.PCA
  n_components: 0.95
  svd_solver: full
