Local Declare ML Module "tactician-store.plugin".
TacticianStoreServe.
