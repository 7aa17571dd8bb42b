let is_anomaly = CErrors.is_sync_anomaly
