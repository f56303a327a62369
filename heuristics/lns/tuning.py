from ..jit import inlined
import numpy as np
VALUES=np.zeros(40)
VALUES[:30]=[.5,1.5,.6,.8,.5,2., 2,2,.3,3.,1.,.3,.15,.3,3,.5,5,1.,.3,1,1,.03,.002,3,1.,1,.01,5,1,1]
@inlined
def P(state,i):
    return state.tune[i]
VALUES=np.concatenate([VALUES,np.zeros(30)]);VALUES[30:42]=[.3,.5,1.2,.03, 3,1,2,2,2,2,2,.5]
VALUES[[27,28,21,22,16]]=1,.1,.15,.01,2
VALUES[[28,29,42]]=3,1,2
VALUES[[43,44,45,46,21,27,30,4,32,33,22]]=.2,20,.3,.3,.3,.5,.1,.75,1.6,.06,.015
VALUES[[47,48]]=.7,.1
VALUES[[49,50,51,52,53,54,21,22,27]]=.4,1.5,3,2,.15,0,.05,.005,.7
VALUES[[55,43,44]]=.08,.4,200
VALUES=np.concatenate([VALUES,np.zeros(30)]);VALUES[[56,57,58,59,60,61,62,63]]=5,.15,.7,.003,.3,2,3,1
VALUES[64:70]=45,.3,.3,6,.3,.02
