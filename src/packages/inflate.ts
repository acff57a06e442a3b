export { Gunzip, Inflate, Unzlib } from "fflate";
