let decompose_app = EConstr.decompose_app_list
