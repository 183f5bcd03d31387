# Least squares on the 12 features most correlated with the label, and on their products in pairs.
name: interactions
estimator:
  _target_: sklearn.pipeline.make_pipeline
  _args_:
    - _target_: sklearn.feature_selection.SelectKBest
      score_func: {_target_: hydra.utils.get_method, path: sklearn.feature_selection.f_regression}
      k: 12
    - {_target_: sklearn.preprocessing.PolynomialFeatures, interaction_only: true, include_bias: false}
    - {_target_: sklearn.linear_model.LinearRegression}
