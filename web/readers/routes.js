export const routes = [];
export const navigation = [];
