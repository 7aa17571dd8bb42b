let is_anomaly = CErrors.is_anomaly
